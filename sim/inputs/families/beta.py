"""The beta distribution, stretched over any interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.likelihood import Likelihood
from sim.inputs.sample import Sample
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Beta(Distribution):
    a: float
    b: float
    low: float = 0.0
    high: float = 1.0

    @property
    def lowest(self) -> float:
        return self.low

    @property
    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.a / (self.a + self.b)

    @property
    def variance(self) -> float:
        return ((self.high - self.low) / (self.a + self.b)) ** 2 * self.a * self.b / (self.a + self.b + 1)

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.low + (self.high - self.low) * rng.beta(self.a, self.b, size)

    def _cdf(self, x: Floats) -> Floats:
        return special.betainc(self.a, self.b, np.clip((x - self.low) / (self.high - self.low), 0, 1))

    def _ppf(self, u: Floats) -> Floats:
        return self.low + (self.high - self.low) * special.betaincinv(self.a, self.b, u)

    def _logpdf(self, x: Floats) -> Floats:
        z = (x - self.low) / (self.high - self.low)
        value = special.xlogy(self.a - 1, z) + special.xlog1py(self.b - 1, -z) - special.betaln(self.a, self.b)
        return np.where((z >= 0) & (z <= 1), value - np.log(self.high - self.low), -np.inf)


def build(spec: Spec) -> Beta:
    spec.allow("a", "b", "low", "high")
    return Beta(spec.number("a", "positive"), spec.number("b", "positive"), *spec.interval(0.0, 1.0))


class BetaLikelihood(Likelihood):
    """For proportions. theta = (log a, log b), with a flat default prior. Ones are intervals, as zeros are."""

    make = Beta
    coordinates = (("a", "positive"), ("b", "positive"))

    def __init__(self, sample: Sample, prior: Any, positive: bool) -> None:
        x = sample.points
        if x.size and x[0] < x[-1] == 1:
            sample = sample.with_intervals(x == 1, sample.step or 1 - x[x < 1][-1])
        super().__init__(sample, prior, positive)

    def check(self) -> None:
        super().check()
        if self.sample.ended.flat.points[-1] > 1 + 1e-12 or (self.sample.censored >= 1).any():
            raise NoEstimate("the data have values above 1")

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), np.exp(theta[1])

    @property
    def start(self) -> Floats:
        mean, sd = self.sample.ended.mean, self.sample.ended.sd
        return np.log(max(mean * (1 - mean) / sd**2 - 1, 0.1) * np.array([mean, 1 - mean]))


LIKELIHOOD = BetaLikelihood
