"""The kernels that carry messages through the network.

`births` and `lengths` hold the `counts[r, f]` messages of each run r and flow f in turn, and none is negative or NaN. A
link is first in first out, so a message's departure is known as it joins the queue, and each hop is one event.

Cache misses would cost more than all the arithmetic, so the rest is worked in small buffers that are used again.
Indices in the inner loops are unsigned, which spares Numba a test for negative indices at every access.
"""

import heapq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats, Ints
from sim.jit import jit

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

_RUN = np.dtype(
    [(name, "u8") for name in ("new", "stop", "first_new", "head", "tail", "first_head", "first_link")]
    + [("row", "i8"), ("scale", "f8"), ("bucket", "i8"), ("total", "f8")]
)
"""A run under way, from this `row` of the counts. Its window of new messages is `messages[new:stop]`, and the next
begins at `bucket`. Those in transit are `messages[head:tail]`. Both are in order of time, and followed by time inf."""

_ZERO, _ONE = np.uint64(0), np.uint64(1)
_WINDOW = 1024  # Messages sorted at a time: few enough to stay in the first-level cache.
_BUCKETS_PER_MESSAGE = 4
_MOVES_PER_MESSAGE = 30  # Beyond this many moves in a sorted list, a heap is cheaper.


@jit
def _scale(births: Floats, ends: Ints, counts: Ints, flows: Records) -> float:
    """Buckets for each unit of time."""
    latest = 1e-290
    for f in range(flows.size):
        if counts[f]:
            latest = max(latest, births[ends[f] - 1] + flows[f].node_time)
    return _BUCKETS_PER_MESSAGE * counts.sum() / latest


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
def _take_turns(
    runs: Records, messages: Records, hops: Records, free: Floats, turns: int, delays: Floats | None
) -> int:
    """Give each run this many events, one at a time. Gives the number of moves that kept their lists in order.

    An event must wait for the one before it in its own run, but the processor can overlap those of different runs.
    It could not predict a branch on whether a message is new, or goes on, so there is none: a delivered message is
    put at `tail`, at time inf and without moving `tail`.
    """
    moves = 0
    for _ in range(turns):
        for run in runs:
            new, head, tail = run.new, run.head, run.tail
            born = np.uint64(messages[new].time < messages[head].time)
            message = messages[head + (new - head) * born]
            head += _ONE - born
            run.new, run.head = new + born, head
            time, length, index, number = message.time, message.length, message.hop, message.number
            hop = hops[index]
            link = run.first_link + hop.link
            start = free[link] if free[link] > time else time
            free[link] = end = start + (hop.propagation + length * hop.bit_time)
            delay = end - time + hop.node_time
            run.total += delay
            time, hole = end + hop.pause, tail
            messages[tail + _ONE].time = np.inf
            run.tail = tail + hop.onward
            while time < messages[hole - _ONE].time and hole > head:
                messages[hole] = messages[hole - _ONE]
                hole -= _ONE
                moves += 1
            message = messages[hole]
            message.time, message.length, message.hop = time, length, index + 1
            if delays is not None:
                delays[number] += delay
                message.number = number
    return moves


@jit
def _start(births: Floats, ends: Ints, counts: Ints, flows: Records, links: int) -> tuple[Records, Records]:
    """The runs before their first event, and room for the messages of them all."""
    rooms = (counts * flows["hops"]).sum(axis=1) + 4
    runs: Records = np.zeros(len(counts), _RUN)
    messages: Records = np.empty(rooms.sum(), _MESSAGE)
    place = 0
    for r, run in enumerate(runs):
        run.row, run.first_link, run.scale = r, r * links, _scale(births, ends[r], counts[r], flows)
        run.first_new = run.new = run.stop = place
        run.first_head = run.head = run.tail = place + counts[r].sum() + 2
        messages[run.head - _ONE].time, messages[run.head].time = 0.0, np.inf
        place += rooms[r]
    return runs, messages


@jit
def _rewind(run: Any, messages: Records) -> None:
    """Move those in transit back to the start of their room, once they are further from it than they are many."""
    count = run.tail - run.head
    if run.head - run.first_head > count:
        for n in range(count + _ONE):
            messages[run.first_head + np.uint64(n)] = messages[run.head + np.uint64(n)]
        run.head, run.tail = run.first_head, run.first_head + count


@jit
def with_sorted_lists(
    births: Floats, lengths: Floats, counts: Ints, flows: Records, hops: Records, delays: Floats | None
) -> Floats:
    """Each run's sum of all delays past the source node, or no sums if too many are in transit for lists to pay.

    Each message's own is added to `delays`.
    """
    ends, links = np.cumsum(counts).reshape(counts.shape), hops["link"].max() + 1
    starts, free, totals = ends - counts, np.zeros(len(counts) * links), np.zeros(len(counts))
    runs, messages = _start(births, ends, counts, flows, links)
    buckets, moves = _BUCKETS_PER_MESSAGE * max(_WINDOW, 16 * flows.size), 0
    while runs.size:
        turns = _WINDOW
        for i in range(runs.size - 1, -1, -1):
            run, r = runs[i], runs[i].row
            while run.new == run.stop and (starts[r] < ends[r]).any():
                window = messages[run.first_new :]
                count = _sort_window(births, lengths, flows, starts[r], ends[r], run.scale, run.bucket, buckets, window)
                run.new, run.stop, run.bucket = run.first_new, run.first_new + count, run.bucket + buckets
                _rewind(run, messages)
            # A run is sure of this many events before it needs another window, or ends.
            sure: Any = np.int64(run.stop - run.new if run.new < run.stop else run.tail - run.head)
            if sure:
                turns = min(turns, sure)
            else:
                totals[r] = run.total
                runs[i], runs = runs[-1], runs[:-1]
        moves += _take_turns(runs, messages, hops, free, turns, delays)
        if moves > _MOVES_PER_MESSAGE * births.size:
            return totals[:0]
    return totals


@jit
def _with_heap(
    births: Floats, lengths: Floats, ends: Ints, counts: Ints, flows: Records, hops: Records, delays: Floats | None
) -> float:
    scale, buckets = _scale(births, ends, counts, flows), _BUCKETS_PER_MESSAGE * counts.sum() + 1
    messages = np.empty(counts.sum() + 1, _MESSAGE)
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


@jit
def with_heaps(
    births: Floats, lengths: Floats, counts: Ints, flows: Records, hops: Records, delays: Floats | None
) -> Floats:
    """The same values as `with_sorted_lists`, in n log n time under any backlog."""
    ends, totals = np.cumsum(counts).reshape(counts.shape), np.empty(len(counts))
    for r in range(len(counts)):
        totals[r] = _with_heap(births, lengths, ends[r], counts[r], flows, hops, delays)
    return totals
