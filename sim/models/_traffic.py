"""The kernels that give the network's messages their arrival times and lengths."""

import numpy as np

from sim.arrays import Floats, Ints
from sim.jit import jit
from sim.kernels import sfc, ziggurat
from sim.streams import Words

_GAPS_AT_ONCE = 128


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
    """Write the times before `duration` of each run and flow in turn into `births`, and give how many each has.

    The gaps are those of exponential streams with `seeds[run, flow]` and `means[run, flow]`.
    """
    counts, gaps, filled = np.zeros(means.shape, np.int64), np.empty(_GAPS_AT_ONCE), 0
    for (r, f), mean in np.ndenumerate(means):
        state, clock, used = sfc.seeded(seeds[r, f]), 0.0, gaps.size
        while used == gaps.size and filled + gaps.size <= births.size:
            state = ziggurat.exponentials(state, float(mean), gaps)
            used, clock = accumulate(gaps, clock, duration, births, filled)
            counts[r, f] += used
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
