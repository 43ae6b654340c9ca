"""The exponential distribution."""

import math

import numpy as np
from numpy.random import Generator

from sim import variates
from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._single import OneParameter, belief
from sim.inputs.likelihood import Conjugate
from sim.inputs.priors import GammaPrior
from sim.inputs.spec import Spec

_JEFFREYS = GammaPrior(0.0, 0.0)


class Exponential(Distribution):
    def __init__(self, mean: float) -> None:
        self._mean = mean

    @property
    def parameters(self) -> dict[str, float]:
        return {"mean": self._mean}

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def variance(self) -> float:
        return self._mean * self._mean

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return variates.exponential(rng, self._mean, size)

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(-np.maximum(x, 0) / self._mean)

    def _logsf(self, x: Floats) -> Floats:
        return -np.maximum(x, 0) / self._mean

    def _ppf(self, u: Floats) -> Floats:
        return -self._mean * np.log1p(-u)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x >= 0, -x / self._mean - np.log(self._mean), -np.inf)


def build(spec: Spec) -> Exponential:
    spec.allow("mean", "rate")
    name = spec.either("mean", "rate")
    value = spec.number(name, "positive")
    return Exponential(value if name == "mean" else 1 / value)


class ExponentialLikelihood(OneParameter):
    """theta = log rate. The prior Gamma(a, b) on the rate gives Gamma(a + n, b + sum x); by default a = b = 0.

    Censored values add to the sum, and not to n.
    """

    make = Exponential
    coordinates = (("rate", "positive"),)

    @classmethod
    def read_prior(cls, spec: Spec) -> GammaPrior:
        name, said = belief(spec, ("shape", "rate"), "rate", "mean")
        return GammaPrior.read(said, inverse=name == "mean")

    @staticmethod
    def from_moments(mean: Floats, sd: float) -> tuple[Floats, ...]:
        return (-np.log(mean),)

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return (np.exp(-theta[0]),)

    @property
    def start(self) -> Floats:
        ended = self.sample.ended
        return np.array([-math.log(ended.mean + self._censored_time / ended.n)])

    @property
    def _censored_time(self) -> float:
        return float(self.sample.censored @ self.sample.censored_counts)

    def log_prior(self, theta: Floats) -> Floats:
        return (self.prior or _JEFFREYS).log_density(theta[:, 0])

    def estimate(self) -> Floats:
        return super().estimate() if self.sample.counts.size else self.start

    def conjugate(self) -> Conjugate | None:
        if self.sample.counts.size:
            return None
        prior = self.prior or _JEFFREYS
        ended = self.sample.ended
        shape, rate = prior.shape + ended.n, prior.rate + ended.n * ended.mean + self._censored_time
        log_integral = prior.log_constant - GammaPrior(shape, rate).log_constant
        return Conjugate(log_integral, lambda draw: np.log(draw.gamma(shape) / rate)[:, None])

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        if not self.sample.exact:
            return super().refit(theta, rng, count)
        return self.distributions(theta - np.log(rng.gamma(self.sample.n, 1 / self.sample.n, (count, 1))))


LIKELIHOOD = ExponentialLikelihood
