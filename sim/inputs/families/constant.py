"""A fixed value."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Constant(Distribution):
    value: float

    @property
    def discrete(self) -> bool:
        return True

    @property
    def lowest(self) -> float:
        return self.value

    @property
    def mean(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return 0.0

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return np.full(size, self.value)

    def _cdf(self, x: Floats) -> Floats:
        return np.where(x >= self.value, 1.0, 0.0)

    def _ppf(self, u: Floats) -> Floats:
        return np.full(u.shape, self.value)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x == self.value, 0.0, -np.inf)


def build(spec: Spec) -> Constant:
    spec.allow("value")
    return Constant(spec.number("value"))
