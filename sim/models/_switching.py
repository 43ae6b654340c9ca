"""The kernels of the network model.

Indices in the inner loops are unsigned, which spares Numba a test for negative indices at every access.
"""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats, Ints
from sim.jit import jit

Records = NDArray[Any]

FLOW = np.dtype([("node_time", "f8"), ("first_hop", "u4"), ("hops", "u4")], align=True)
"""`node_time` is that of the source. The hops of a flow are consecutive."""

HOP = np.dtype(
    [("propagation", "f8"), ("bit_time", "f8"), ("node_time", "f8"), ("pause", "f8"), ("link", "u4"), ("onward", "u4")],
    align=True,
)
"""`node_time` is that of the node reached. `pause` is the time until the next hop: inf unless `onward`."""

_MESSAGE = np.dtype([("time", "f8"), ("length", "f8"), ("hop", "u4"), ("number", "u4")], align=True)
"""At `time` the message is ready for `hop`."""

_ZERO, _ONE = np.uint64(0), np.uint64(1)
_WINDOW = 1024  # Messages sorted at a time: few enough to stay in the first-level cache.
_BUCKETS_PER_MESSAGE = 4
_MOVES_PER_HOP = 16  # Beyond this many moves in a sorted list, a heap is cheaper.


@jit
def accumulate(gaps: Floats, clock: float, duration: float) -> tuple[int, float]:
    """Turn `gaps` into times after `clock`, in place.

    Gives how many are before `duration`, or -1 for a gap that is negative or NaN, and the time reached.
    """
    for n in range(gaps.size):
        if not gaps[n] >= 0:
            return -1, clock
        clock += gaps[n]
        if clock >= duration:
            return n, clock
        gaps[n] = clock
    return gaps.size, clock


def deliver(
    births: Floats, counts: Ints, lengths: Floats, firsts: Ints, stride: int, flows: Records, hops: Records
) -> Floats:
    """The delivery time of each message.

    `births` holds the `counts[f]` times of each flow f in turn. Its message k has `lengths[firsts[f] + k * stride]`.
    A link is first in first out, so a message's departure is known as it joins the queue: each hop is one event.
    """
    messages, events = _merge(births, counts, lengths, firsts, stride, flows)
    deliveries = np.empty(births.size)
    if not _with_sorted_list(messages, events, hops, deliveries):
        _with_heap(messages, events, hops, deliveries)
    return deliveries


@jit
def _merge(
    births: Floats, counts: Ints, lengths: Floats, firsts: Ints, stride: int, flows: Records
) -> tuple[Records, int]:
    """The messages in the order in which they reach a link, then one that never does; and their number of hops.

    In each window of time a counting sort leaves few messages out of order, and an insertion sort moves those.
    """
    ends = np.cumsum(counts)
    starts, stops = ends - counts, ends - counts
    latest, events = 1e-290, 0
    for f in range(flows.size):
        events += counts[f] * flows[f].hops
        if counts[f]:
            latest = max(latest, births[ends[f] - 1] + flows[f].node_time)
    buckets = _BUCKETS_PER_MESSAGE * max(_WINDOW, 16 * flows.size)
    last_bucket = _BUCKETS_PER_MESSAGE * births.size
    scale = last_bucket / latest
    places = np.empty(buckets, np.uint32)
    ranks = np.empty(births.size, np.uint32)
    messages = np.empty(births.size + 1, _MESSAGE)
    place = _ZERO
    for first_bucket in range(0, last_bucket + 1, buckets):
        places[:] = 0
        for f in range(flows.size):
            n, end, node_time = np.uint64(starts[f]), np.uint64(ends[f]), flows[f].node_time
            while n < end:
                bucket = np.uint64(np.int64((births[n] + node_time) * scale) - first_bucket)
                if bucket >= np.uint64(buckets):
                    break
                ranks[n] = places[bucket]
                places[bucket] += 1
                n += _ONE
            stops[f] = n
        opening = place
        for b in range(places.size):
            places[b], place = place, place + places[b]
        for f in range(flows.size):
            node_time, hop = flows[f].node_time, flows[f].first_hop
            which = np.uint64(firsts[f] + (starts[f] - ends[f] + counts[f]) * stride)
            for n in range(np.uint64(starts[f]), np.uint64(stops[f])):  # type: ignore[assignment]
                time = births[n] + node_time
                message = messages[places[np.uint64(np.int64(time * scale) - first_bucket)] + ranks[n]]
                message.time, message.length, message.hop, message.number = time, lengths[which], hop, n
                which += np.uint64(stride)
            starts[f] = stops[f]
        for n in range(opening + _ONE, place):  # type: ignore[assignment]
            message = messages[n]
            if message.time < messages[n - _ONE].time:
                time, length, hop, number, hole = message.time, message.length, message.hop, message.number, n
                while hole > opening and time < messages[hole - _ONE].time:
                    messages[hole] = messages[hole - _ONE]
                    hole -= _ONE
                message = messages[hole]
                message.time, message.length, message.hop, message.number = time, length, hop, number
    messages[-1].time = np.inf
    return messages, events


@jit
def _with_sorted_list(messages: Records, events: int, hops: Records, deliveries: Floats) -> bool:
    """Fill `deliveries`, or give False if too many messages are in transit for a sorted list to pay.

    `transit[head:tail]` is that list, and `transit[tail]` has time inf. Appending a delivered message there, at
    time inf and without moving `tail`, avoids a branch that the processor could not predict.
    """
    free = np.zeros(hops["link"].max() + 1)
    transit = np.empty(events - deliveries.size + 3, _MESSAGE)
    transit[0].time, transit[1].time = 0.0, np.inf
    new, head, tail, moves = _ZERO, _ONE, _ONE, _MOVES_PER_HOP * events
    for _ in range(events):
        if messages[new].time < transit[head].time:
            message = messages[new]
            new += _ONE
        else:
            message = transit[head]
            head += _ONE
        time, length, index, number = message.time, message.length, message.hop, message.number
        hop = hops[index]
        start = free[hop.link] if free[hop.link] > time else time
        free[hop.link] = end = start + (hop.propagation + length * hop.bit_time)
        deliveries[number] = end + hop.node_time
        time, hole = end + hop.pause, tail
        transit[tail + _ONE].time = np.inf
        tail += hop.onward
        while time < transit[hole - _ONE].time and hole > head:
            transit[hole] = transit[hole - _ONE]
            hole -= _ONE
            moves -= 1
            if moves < 0:
                return False
        message = transit[hole]
        message.time, message.length, message.hop, message.number = time, length, index + 1, number
    return True


@jit
def _with_heap(messages: Records, events: int, hops: Records, deliveries: Floats) -> None:
    """Fill `deliveries` with the same values as `_with_sorted_list`, in n log n time under any backlog."""
    free = np.zeros(hops["link"].max() + 1)
    transit = [(np.inf, events, 0, 0)]
    new = 0
    for event in range(events):
        if messages[new].time < transit[0][0]:
            time, n, index = messages[new].time, new, np.int64(messages[new].hop)
            new += 1
        else:
            time, _, n, index = heapq.heappop(transit)  # type: ignore[assignment]
        hop = hops[index]
        free[hop.link] = end = max(free[hop.link], time) + (hop.propagation + messages[n].length * hop.bit_time)
        deliveries[messages[n].number] = end + hop.node_time
        if hop.onward:
            heapq.heappush(transit, (end + hop.pause, event, n, int(index + 1)))
