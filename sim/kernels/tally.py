"""The compiled form of `Basis.tally`."""

from sim.arrays import Floats, Ints
from sim.jit import jit


@jit
def sums(taken: Floats, counts: Ints, knots: Floats, rises: Floats, out: Floats) -> None:
    """Fill a row of `out` for each run, whose `counts[run]` values follow those of the run before it in `taken`."""
    start = 0
    for run in range(len(counts)):
        values = taken[start : start + counts[run]]
        start += len(values)
        out[run, 0] = len(values)
        out[run, 1] = values.sum()
        for k in range(len(knots)):
            above, knot = 0, knots[k]
            for i in range(len(values)):
                above += values[i] > knot
            for band in range(rises.shape[1]):
                out[run, 2 + band] += above * rises[k, band]
