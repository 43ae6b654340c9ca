"""Compiled inversion of tabulated distribution functions. Each kernel overwrites uniforms with variates."""

import numpy as np

from sim.arrays import Floats, Ints
from sim.jit import jit

_ONE = np.uint64(1)  # Unsigned indices spare Numba a test for negative ones.


@jit
def invert_even(u: Floats, knots: Floats, step: bool) -> None:
    pieces = len(knots) if step else len(knots) - 1
    for k in range(len(u)):
        position = u[k] * pieces
        whole = min(int(position), pieces - 1)
        i = np.uint64(whole)
        u[k] = knots[i] if step else knots[i] + (position - whole) * (knots[i + _ONE] - knots[i])


@jit
def guide_table(levels: Floats) -> Ints:
    """For each of many equal slices of [0, 1], the first piece that reaches it (Chen and Asau 1974)."""
    slices = 4 * len(levels)
    guide = np.zeros(slices + 2, np.int64)
    for i in range(1, len(levels) - 1):
        guide[int(levels[i] * slices) + 1] = i
    for j in range(1, slices + 1):
        guide[j] = max(guide[j], guide[j - 1])
    return guide


@jit
def invert_guided(u: Floats, knots: Floats, levels: Floats, guide: Ints) -> None:
    slices = len(guide) - 2
    step = len(knots) < len(levels)
    for k in range(len(u)):
        i = np.uint64(guide[np.uint64(int(u[k] * slices))])
        # The first step is too common, and too hard to predict, for a branch.
        i += np.uint64(levels[i + _ONE] < u[k])
        while levels[i + _ONE] < u[k]:
            i += _ONE
        if step or u[k] == levels[i]:
            u[k] = knots[i]
        else:
            u[k] = knots[i] + (u[k] - levels[i]) / (levels[i + _ONE] - levels[i]) * (knots[i + _ONE] - knots[i])
