"""The kernels of the network model.

Indices are unsigned throughout, which spares Numba a test for negative indices at every access.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats, Ints
from sim.jit import jit

Records = NDArray[Any]

FLOW = np.dtype([("node_time", "f8"), ("first_hop", "u4"), ("hops", "u4")], align=True)
"""`node_time` is that of the source. The hops of a flow are consecutive."""

HOP = np.dtype([("propagation", "f8"), ("bit_time", "f8"), ("node_time", "f8"), ("link", "u4"), ("lane", "u4")], True)
"""`node_time` is that of the node reached. A message then waits in `lane` for its next hop; lane 0 is delivery.

The hops of a lane share a link and a node time, so messages leave a lane in the order in which they entered.
"""

MESSAGE = np.dtype([("time", "f8"), ("length", "f8"), ("hop", "u4"), ("behind", "u4")], align=True)
"""At `time` the message is ready for `hop`. `behind` is the next message in its lane."""

_ONE = np.uint64(1)
_BUCKETS_PER_MESSAGE = 2


@jit
def accumulate(gaps: Floats, clock: float, duration: float) -> tuple[int, float]:
    """Turn `gaps` into times after `clock`, in place. Gives how many are before `duration`, and the time reached."""
    for n in range(gaps.size):
        clock += gaps[n]
        if not clock < duration:
            return n, clock
        gaps[n] = clock
    return gaps.size, clock


@jit
def merge(births: Floats, counts: Ints, lengths: Floats, firsts: Ints, stride: int, flows: Records) -> Records:
    """All messages, in the order in which they reach their first link, and one more that never does.

    `births` holds the times of each flow in turn. Message k of flow f has `lengths[firsts[f] + k * stride]`.
    A counting sort by time leaves few messages out of order, and an insertion sort moves those.
    """
    size = births.size
    latest, end = 0.0, 0
    for f in range(flows.size):
        end += counts[f]
        if counts[f]:
            latest = max(latest, births[end - 1] + flows[f].node_time)
    buckets = _BUCKETS_PER_MESSAGE * size
    scale = buckets / max(latest, 1e-290)
    places = np.zeros(buckets + 2, np.uint32)
    end = 0
    for f in range(flows.size):
        start, end, node_time = end, end + counts[f], flows[f].node_time
        for birth in births[start:end]:
            places[np.uint32((birth + node_time) * scale) + _ONE] += 1
    place = np.uint32(0)
    for bucket in range(places.size):
        place += places[bucket]
        places[bucket] = place

    messages = np.empty(size + 1, MESSAGE)
    end = 0
    for f in range(flows.size):
        start, end, node_time, hop = end, end + counts[f], flows[f].node_time, flows[f].first_hop
        which = np.uint64(firsts[f])
        for birth in births[start:end]:
            time = birth + node_time
            slot = np.uint32(time * scale)
            message = messages[places[slot]]
            places[slot] += 1
            message.time, message.length, message.hop = time, lengths[which], hop
            which += np.uint64(stride)
    messages[size].time = np.inf

    for n in range(_ONE, np.uint64(size)):
        time = messages[n].time
        if time < messages[n - _ONE].time:
            length, hop, hole = messages[n].length, messages[n].hop, n
            while hole and time < messages[hole - _ONE].time:
                messages[hole] = messages[hole - _ONE]
                hole -= _ONE
            messages[hole].time, messages[hole].length, messages[hole].hop = time, length, hop
    return messages


@jit
def deliver(messages: Records, hops: Records, links: int, lanes: int) -> float:
    """Move the output of `merge` through the network, leaving each delivery time in `time`. Gives their sum.

    A link is first in first out, so a message's departure is known as it joins the queue. The next event is then
    the next new message or the head of a lane, and no event list is needed.
    """
    nobody = np.uint64(messages.size - 1)
    free = np.zeros(links)
    heads, tails = np.full(lanes, nobody), np.full(lanes, nobody)
    head_times = np.full(lanes, np.inf)
    new, due, total = np.uint64(0), np.inf, 0.0
    while True:
        if messages[new].time < due:
            n = new
            new += _ONE
        elif due < np.inf:
            lane, due, second = _ONE, np.inf, np.inf
            for other in range(_ONE, np.uint64(lanes)):
                time = head_times[other]
                later = time if time > due else due
                second = later if later < second else second
                lane = other if time < due else lane
                due = time if time < due else due
            n = heads[lane]
            heads[lane] = messages[n].behind
            time = head_times[lane] = messages[heads[lane]].time
            tails[lane] = nobody if tails[lane] == n else tails[lane]
            due = time if time < second else second
        else:
            return total
        message = messages[n]
        hop = hops[message.hop]
        start = free[hop.link] if free[hop.link] > message.time else message.time
        free[hop.link] = end = start + (hop.propagation + message.length * hop.bit_time)
        message.time = time = end + hop.node_time
        if hop.lane:
            message.hop += 1
            message.behind = nobody
            tail = tails[hop.lane]
            messages[tail].behind = n
            tails[hop.lane] = n
            heads[hop.lane] = n if tail == nobody else heads[hop.lane]
            head_times[hop.lane] = time if time < head_times[hop.lane] else head_times[hop.lane]
            due = time if time < due else due
        else:
            total += time
