"""Makes the data of those cells of conf/experiment/testbed.yaml that no single distribution describes."""

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats


def lifetimes(rng: Generator, n: int) -> dict[str, Floats]:
    """Weibull lives of shape 1.5 and scale 1, of which about 30% are still running when last seen."""
    lives, watched = rng.weibull(1.5, n), rng.uniform(0, 3, n)
    return {"hours": np.minimum(lives, watched), "running": (lives > watched).astype(float)}


def pairs(rng: Generator, n: int) -> dict[str, Floats]:
    """Two lognormal columns, whose logarithms have mean 0, standard deviation 0.5 and correlation 0.6."""
    first, second = rng.standard_normal((2, n))
    return {"x1": np.exp(0.5 * first), "x2": np.exp(0.5 * (0.6 * first + 0.8 * second))}


def series(rng: Generator, n: int) -> Floats:
    """A stationary normal series of mean 10, standard deviation 1 and lag-1 correlation 0.5."""
    values = rng.standard_normal(n)
    for i in range(1, n):
        values[i] = 0.5 * values[i - 1] + np.sqrt(0.75) * values[i]
    return 10 + values
