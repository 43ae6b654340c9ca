"""True values that could lie behind rounded ones, under a given distribution."""

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats, Ints
from sim.inputs.base import Distribution
from sim.inputs.rounding import Rounding

_SLICES = np.arange(-16, 17) / 16  # of the range that a recorded value may have come from
_SWEEPS = 30


def unrounded(seen: Floats, rounding: Rounding, distribution: Distribution, rng: Generator) -> Floats:
    """A draw of the true values, given those `seen` on the grid, in their order."""
    if rounding.form == "gaps":
        return _gaps(rounding.ticks(seen), rounding.step, distribution, rng)
    distinct, index = np.unique(seen, return_inverse=True)
    if rounding.form == "durations":
        reach, kernel = rounding.step, 1 - np.abs(_SLICES[1:] + _SLICES[:-1]) / 2
    else:
        reach, kernel = rounding.step / 2, np.ones(len(_SLICES) - 1)
    edges = distinct[:, None] + reach * _SLICES
    masses = np.maximum(np.diff(distribution.cdf(edges)), 1e-300) * kernel
    levels = np.pad(masses.cumsum(axis=1) / masses.sum(axis=1, keepdims=True), ((0, 0), (1, 0)))
    # Each distinct value has a stretch of its own, so that one interpolation inverts them all.
    stretches = 2 * np.arange(len(distinct))
    x = np.interp(stretches[index] + rng.random(len(seen)), (stretches[:, None] + levels).ravel(), edges.ravel())
    return np.maximum(x, 0) if distribution.lowest >= 0 else x


def _gaps(ticks: Ints, step: float, distribution: Distribution, rng: Generator) -> Floats:
    """Metropolis moves of each event within its tick, from a start that is exact for a Poisson process."""
    stamps = np.append(0, ticks.cumsum())
    times = np.sort(stamps + rng.random(len(stamps)))
    if distribution.family == "exponential":
        return np.diff(times) * step
    heights = distribution.logpdf(np.diff(times) * step)
    for sweep in range(2 * _SWEEPS):
        moving = np.arange(1 + sweep % 2, len(times) - 1, 2)
        before, after = times[moving - 1], times[moving + 1]
        low, high = np.maximum(before, stamps[moving]), np.minimum(after, stamps[moving] + 1)
        proposed = low + (high - low) * rng.random(len(moving))
        left, right = distribution.logpdf(np.array([proposed - before, after - proposed]) * step)
        accepted = left + right >= heights[moving - 1] + heights[moving] - rng.standard_exponential(len(moving))
        moved = moving[accepted]
        times[moved], heights[moved - 1], heights[moved] = proposed[accepted], left[accepted], right[accepted]
    return np.diff(times) * step
