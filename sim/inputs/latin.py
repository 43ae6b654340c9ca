"""Standard variates for posterior draws: independent, or a Latin hypercube (McKay, Beckman and Conover 1979)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats


@dataclass
class Variates:
    """Each call gives one column of `count` values."""

    rng: Generator
    count: int
    latin: bool

    def _strata(self) -> Floats:
        return (self.rng.permutation(self.count) + self.rng.random(self.count)) / self.count

    def gamma(self, shape: float) -> Floats:
        return special.gammaincinv(shape, self._strata()) if self.latin else self.rng.standard_gamma(shape, self.count)

    def normal(self) -> Floats:
        return special.ndtri(self._strata()) if self.latin else self.rng.standard_normal(self.count)

    def beta(self, a: float, b: float) -> Floats:
        return special.betaincinv(a, b, self._strata()) if self.latin else self.rng.beta(a, b, self.count)


def stratify(pool: Floats, count: int, rng: Generator) -> Floats:
    """A Latin hypercube with the dependence of `pool`, whose rows are independent draws (Stein 1987).

    The first `count` rows keep their ranks, and take their values from the matching strata of the whole pool.
    """
    depth = len(pool) // count
    ranks = pool[:count].argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(np.sort(pool, axis=0), ranks * depth + rng.integers(depth, size=ranks.shape), axis=0)
