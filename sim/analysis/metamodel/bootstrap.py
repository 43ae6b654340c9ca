"""The bootstrap of deviations: Kleijnen, Feelders and Cheng (1998), equations 8 and 9.

A resampled run is the metamodel's prediction plus a deviation of a run from its own point's mean. So the
metamodel is valid in every resample, whether or not it is in the data; resampled residuals would carry its
misfit along. Deviations are multiplied by sqrt(m / (m - 1)), which gives them the variance of the errors.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from sim.analysis.metamodel.fitting import Case, Moments, independent_moments
from sim.arrays import Floats

# A resample that repeats a few runs can have a singular covariance. This share of the observed covariance is
# added to every resample's, so that the statistic takes its limit: finite where there is one, else about 1 / RIDGE.
RIDGE = 1e-9

_BLOCK_VALUES = 250_000


def resample(
    responses: Sequence[Floats], observed: Moments, fitted: Floats, rng: Generator, case: Case, resamples: int
) -> Iterator[Moments]:
    """The moments of `resamples` bootstrap data sets, in blocks that bound the memory used."""
    deviations = [(runs - runs.mean()) * np.sqrt(runs.size / max(runs.size - 1, 1)) for runs in responses]
    block = max(_BLOCK_VALUES // sum(runs.size for runs in responses), 1)
    for start in range(0, resamples, block):
        size = min(block, resamples - start)
        noise = _vectors(np.array(deviations), rng, size) if case == "common" else _values(deviations, rng, size, case)
        yield Moments(fitted + noise.means, noise.covariance + RIDGE * observed.covariance)


def _values(deviations: list[Floats], rng: Generator, size: int, case: Case) -> Moments:
    """Resample single deviations: from all replicated points if pooled, and else from each point's own."""
    counts = np.array([point.size for point in deviations])
    starts = np.cumsum(counts) - counts
    if case == "pooled":
        pool = np.concatenate([point for point in deviations if point.size > 1])
        drawn = rng.choice(pool, (size, counts.sum()))
    else:
        drawn = np.hstack([rng.choice(point, (size, point.size)) for point in deviations])
    means = np.add.reduceat(drawn, starts, axis=1) / counts
    squares = np.add.reduceat(np.square(drawn - np.repeat(means, counts, axis=1)), starts, axis=1)
    return independent_moments(means, squares, counts, case)


def _vectors(deviations: Floats, rng: Generator, size: int) -> Moments:
    """Resample whole replications, which keeps the correlation between the points."""
    n, m = deviations.shape
    chosen = rng.integers(m, size=(size, m)) + m * np.arange(size)[:, None]
    shares = np.bincount(chosen.ravel(), minlength=size * m).reshape(size, m) / m
    means = shares @ deviations.T
    products = ((shares[:, None, :] * deviations).reshape(size * n, m) @ deviations.T).reshape(size, n, n)
    # Rounding must not make a singular covariance indefinite.
    products *= 1 + 1e-13 * np.eye(n)
    return Moments(means, (products - means[:, :, None] * means[:, None, :]) / (m - 1))
