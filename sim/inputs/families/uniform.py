"""The uniform distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._bounded import IntervalLikelihood
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Uniform(Distribution):
    low: float
    high: float

    @property
    def lowest(self) -> float:
        return self.low

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return rng.uniform(self.low, self.high, size)

    def _cdf(self, x: Floats) -> Floats:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def _ppf(self, u: Floats) -> Floats:
        return self.low + u * (self.high - self.low)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where((x >= self.low) & (x <= self.high), -np.log(self.high - self.low), -np.inf)


def build(spec: Spec) -> Uniform:
    spec.allow("low", "high")
    return Uniform(*spec.interval())


class UniformLikelihood(IntervalLikelihood):
    make = Uniform

    @property
    def start(self) -> Floats:
        gap = 3.5 / self.sample.n + self.sample.step / self.sample.sd
        return np.array([self.place(gap * self.sample.sd), np.log(gap)])

    @property
    def spread(self) -> Floats:
        return np.ones(2)

    def estimate(self) -> Floats:
        return np.full(2, -np.inf) if self.sample.exact else super().estimate()


LIKELIHOOD = UniformLikelihood
