"""The lognormal distribution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from sim import variates
from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._gaussian import LOG_ROOT_2PI, GaussianLikelihood
from sim.inputs.sample import Sample
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Lognormal(Distribution):
    """`mu` and `sigma` are the mean and standard deviation of the logarithm."""

    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        return math.exp(exponent) if (exponent := self.mu + self.sigma**2 / 2) < 709 else math.inf

    @property
    def variance(self) -> float:
        return self.mean * self.mean * float(special.expm1(self.sigma**2))

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        x = variates.normal(rng, self.mu, self.sigma, size)
        return np.exp(x, out=x)

    def _cdf(self, x: Floats) -> Floats:
        return special.ndtr((np.log(np.maximum(x, 0)) - self.mu) / self.sigma)

    def _logsf(self, x: Floats) -> Floats:
        return special.log_ndtr((self.mu - np.log(np.maximum(x, 0))) / self.sigma)

    def _ppf(self, u: Floats) -> Floats:
        return np.exp(self.mu + self.sigma * special.ndtri(u))

    def _logpdf(self, x: Floats) -> Floats:
        logs = np.log(x)
        value = -0.5 * ((logs - self.mu) / self.sigma) ** 2 - logs - (np.log(self.sigma) + LOG_ROOT_2PI)
        return np.where(x > 0, value, -np.inf)


def build(spec: Spec) -> Lognormal:
    spec.allow("mu", "sigma", "mean", "sd")
    centre, _ = spec.either("mu", "mean"), spec.either("sigma", "sd")
    if centre == "mu":
        return Lognormal(spec.number("mu"), spec.number("sigma", "positive"))
    mean = spec.number("mean", "positive")
    variance = math.log1p((spec.number("sd", "positive") / mean) ** 2)
    return Lognormal(math.log(mean) - variance / 2, math.sqrt(variance))


class LognormalLikelihood(GaussianLikelihood):
    make = Lognormal

    @staticmethod
    def from_moments(mean: Floats, sd: float) -> tuple[Floats, ...]:
        variance = np.log1p((sd / mean) ** 2)
        return np.log(mean) - variance / 2, np.log(variance) / 2

    @property
    def gaussian(self) -> Sample:
        return self.sample.logs

    @property
    def log_jacobian(self) -> float:
        return -self.sample.n * self.gaussian.mean


LIKELIHOOD = LognormalLikelihood
