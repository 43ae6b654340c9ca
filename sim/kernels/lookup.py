"""Compiled inversion of tabulated distribution functions. Each kernel overwrites uniforms with variates."""

import numpy as np

from sim.arrays import Floats, Ints
from sim.jit import jit


@jit
def invert_even(u: Floats, knots: Floats, step: bool) -> None:
    pieces = len(knots) if step else len(knots) - 1
    for k in range(len(u)):
        position = u[k] * pieces
        i = min(int(position), pieces - 1)
        u[k] = knots[i] if step else knots[i] + (position - i) * (knots[i + 1] - knots[i])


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
        i = guide[int(u[k] * slices)]
        while levels[i + 1] < u[k]:
            i += 1
        if step or u[k] == levels[i]:
            u[k] = knots[i]
        else:
            u[k] = knots[i] + (u[k] - levels[i]) / (levels[i + 1] - levels[i]) * (knots[i + 1] - knots[i])
