"""The kernels of the network model.

`births` and `lengths` hold the `counts[f]` messages of each flow f in turn, and none is negative or NaN. A link is
first in first out, so a message's departure is known as it joins the queue, and each hop is one event.

Cache misses would cost more than all the arithmetic, so the rest is worked in small buffers that are used again.
Indices in the inner loops are unsigned, which spares Numba a test for negative indices at every access.
"""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats, Ints
from sim.jit import jit
from sim.kernels import sfc, ziggurat
from sim.streams import Words

Records = NDArray[Any]

FLOW = np.dtype([("node_time", "f8"), ("first_hop", "u4"), ("hops", "i4")], align=True)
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
_GAPS_AT_ONCE = 128
_BUCKETS_PER_MESSAGE = 4
_MOVES_PER_MESSAGE = 30  # Beyond this many moves in a sorted list, a heap is cheaper.


@jit
def accumulate(gaps: Floats, clock: float, duration: float, births: Floats, first: int) -> tuple[int, float]:
    """Write the times that `gaps` give after `clock` into `births`, from `first` on.

    Gives how many are before `duration`, or -1 for a gap that is negative or NaN, and the time reached.
    """
    times = births[first:]
    for n in range(gaps.size):
        if not gaps[n] >= 0:
            return -1, clock
        clock += gaps[n]
        if clock >= duration:
            return n, clock
        times[n] = clock
    return gaps.size, clock


@jit
def poisson_times(seeds: Words, means: Floats, duration: float, births: Floats) -> Ints:
    """Write the times before `duration` of each flow in turn into `births`, and give how many each has.

    The gaps are those of exponential streams with these seeds.
    """
    counts, gaps, filled = np.zeros(means.size, np.int64), np.empty(_GAPS_AT_ONCE), 0
    for f in range(means.size):
        state, clock, used = sfc.seeded(seeds[f]), 0.0, gaps.size
        while used == gaps.size and filled + gaps.size <= births.size:
            state = ziggurat.exponentials(state, means[f], gaps)
            used, clock = accumulate(gaps, clock, duration, births, filled)
            counts[f] += used
            filled += used
    return counts


@jit
def deal(values: Floats, dealt: int, counts: Ints, lengths: Floats) -> None:
    """Deal `values` to the flows in turn, after `dealt` earlier rounds. A flow that has all it needs discards."""
    rounds = values.reshape(-1, counts.size)
    start = 0
    for f in range(counts.size):
        hand = lengths[start : start + counts[f]][dealt : dealt + len(rounds)]
        for k in range(hand.size):
            hand[k] = rounds[k, f]
        start += counts[f]


@jit
def _scale(births: Floats, ends: Ints, counts: Ints, flows: Records) -> float:
    """Buckets for each unit of time."""
    latest = 1e-290
    for f in range(flows.size):
        if counts[f]:
            latest = max(latest, births[ends[f] - 1] + flows[f].node_time)
    return _BUCKETS_PER_MESSAGE * births.size / latest


@jit
def _sort_window(
    births: Floats,
    lengths: Floats,
    flows: Records,
    starts: Ints,
    ends: Ints,
    scale: float,
    first_bucket: int,
    buckets: int,
    messages: Records,
) -> Any:
    """Put those that reach their first link within `buckets` into `messages`, in order of time. Gives their number.

    `starts` is moved past them, and the message after the last has time inf.
    A counting sort leaves few messages out of order, and an insertion sort moves those.
    """
    places, stops = np.zeros(buckets, np.uint32), starts.copy()
    for f in range(flows.size):
        n, end, node_time = np.uint64(starts[f]), np.uint64(ends[f]), flows[f].node_time
        while n < end:
            bucket = np.uint64(np.int64((births[n] + node_time) * scale) - first_bucket)
            if bucket >= np.uint64(buckets):
                break
            places[bucket] += 1
            n += _ONE
        stops[f] = n
    count = _ZERO
    for b in range(buckets):
        places[b], count = count, count + places[b]
    for f in range(flows.size):
        n, end, node_time, hop = np.uint64(starts[f]), np.uint64(stops[f]), flows[f].node_time, flows[f].first_hop
        while n < end:
            time = births[n] + node_time
            bucket = np.uint64(np.int64(time * scale) - first_bucket)
            message = messages[places[bucket]]
            places[bucket] += 1
            message.time, message.length, message.hop, message.number = time, lengths[n], hop, n
            n += _ONE
        starts[f] = end
    n = _ONE
    while n < count:
        message = messages[n]
        if message.time < messages[n - _ONE].time:
            time, length, hop, number, hole = message.time, message.length, message.hop, message.number, n
            while hole and time < messages[hole - _ONE].time:
                messages[hole] = messages[hole - _ONE]
                hole -= _ONE
            message = messages[hole]
            message.time, message.length, message.hop, message.number = time, length, hop, number
        n += _ONE
    messages[count].time = np.inf
    return count


@jit
def with_sorted_list(
    births: Floats, lengths: Floats, counts: Ints, flows: Records, hops: Records, delays: Floats | None
) -> float:
    """The sum of all delays past the source node, or -1 if too many are in transit for a sorted list to pay.

    Each message's own is added to `delays`. The list is `transit[head:tail]`, and `transit[tail]` has time inf.
    Appending a delivered message there, at time inf and without moving `tail`, avoids an unpredictable branch.
    """
    ends = np.cumsum(counts)
    starts, scale = ends - counts, _scale(births, ends, counts, flows)
    free = np.zeros(hops["link"].max() + 1)
    messages = np.empty(births.size + 1, _MESSAGE)
    transit = np.empty((counts * (flows["hops"] - 1)).sum() + 3, _MESSAGE)
    transit[0].time, transit[1].time = 0.0, np.inf
    head, tail, moves, total = _ONE, _ONE, _MOVES_PER_MESSAGE * births.size, 0.0
    buckets, last_bucket = _BUCKETS_PER_MESSAGE * max(_WINDOW, 16 * flows.size), _BUCKETS_PER_MESSAGE * births.size
    for first_bucket in range(0, last_bucket + 1, buckets):
        count = _sort_window(births, lengths, flows, starts, ends, scale, first_bucket, buckets, messages)
        new, last = _ZERO, first_bucket + buckets > last_bucket
        if head > tail - head:
            for n in range(tail - head + _ONE):
                transit[_ONE + np.uint64(n)] = transit[head + np.uint64(n)]
            head, tail = _ONE, tail - head + _ONE
        while (new < count) | (last & (head < tail)):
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
            total += end - time + hop.node_time
            if delays is not None:
                delays[number] += end - time + hop.node_time
            time, hole = end + hop.pause, tail
            transit[tail + _ONE].time = np.inf
            tail += hop.onward
            while time < transit[hole - _ONE].time and hole > head:
                transit[hole] = transit[hole - _ONE]
                hole -= _ONE
                moves -= 1
                if moves < 0:
                    return -1.0
            message = transit[hole]
            message.time, message.length, message.hop, message.number = time, length, index + 1, number
    return total


@jit
def with_heap(
    births: Floats, lengths: Floats, counts: Ints, flows: Records, hops: Records, delays: Floats | None
) -> float:
    """The same values as `with_sorted_list`, in n log n time under any backlog."""
    ends = np.cumsum(counts)
    scale, buckets = _scale(births, ends, counts, flows), _BUCKETS_PER_MESSAGE * births.size + 1
    messages = np.empty(births.size + 1, _MESSAGE)
    _sort_window(births, lengths, flows, ends - counts, ends, scale, 0, buckets, messages)
    free = np.zeros(hops["link"].max() + 1)
    transit = [(np.inf, 0, 0)][:0]
    new, total = 0, 0.0
    for event in range((counts * flows["hops"]).sum()):
        if not transit or messages[new].time < transit[0][0]:
            n = new
            new += 1
        else:
            n = heapq.heappop(transit)[2]
        message = messages[n]
        hop = hops[message.hop]
        free[hop.link] = end = max(free[hop.link], message.time) + (hop.propagation + message.length * hop.bit_time)
        total += end - message.time + hop.node_time
        if delays is not None:
            delays[message.number] += end - message.time + hop.node_time
        if hop.onward:
            message.time, message.hop = end + hop.pause, message.hop + 1
            heapq.heappush(transit, (message.time, event, n))
    return total
