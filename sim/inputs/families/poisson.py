"""The Poisson distribution."""

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._counts import Counts
from sim.inputs.families._single import OneParameter, belief
from sim.inputs.likelihood import Conjugate
from sim.inputs.priors import GammaPrior
from sim.inputs.spec import Spec

_JEFFREYS = GammaPrior(0.5, 0.0)


class Poisson(Counts):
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
        return self._mean

    def sample(self, rng: Generator, size: int) -> Floats:
        return rng.poisson(self._mean, size).astype(np.float64)

    def _at_most(self, k: Floats) -> Floats:
        return special.pdtr(k, self._mean)

    def _log_mass(self, k: Floats) -> Floats:
        return special.xlogy(k, self._mean) - self._mean - special.gammaln(k + 1)


def build(spec: Spec) -> Poisson:
    spec.allow("mean", "rate")
    return Poisson(spec.number(spec.either("mean", "rate"), "positive"))


class PoissonLikelihood(OneParameter):
    """theta = log mean. The prior Gamma(a, b) gives Gamma(a + sum x, b + n); by default a = 1/2 and b = 0."""

    make = Poisson
    coordinates = (("mean", "positive"),)
    support = "counts"

    @classmethod
    def read_prior(cls, spec: Spec) -> GammaPrior:
        return GammaPrior.read(belief(spec, ("shape", "rate"), "mean")[1])

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return (np.exp(theta[0]),)

    @property
    def start(self) -> Floats:
        return np.log([self.sample.mean + 0.5 / self.sample.n])

    def log_prior(self, theta: Floats) -> Floats:
        return (self.prior or _JEFFREYS).log_density(theta[:, 0])

    def estimate(self) -> Floats:
        return np.log([self.sample.mean])

    def conjugate(self) -> Conjugate:
        prior, sample = self.prior or _JEFFREYS, self.sample
        shape, rate = prior.shape + sample.n * sample.mean, prior.rate + sample.n
        factorials = float(sample.weights @ special.gammaln(sample.points + 1))
        log_integral = prior.log_constant - GammaPrior(shape, rate).log_constant - factorials
        return Conjugate(log_integral, lambda draw: np.log(draw.gamma(shape) / rate)[:, None])

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        n = self.sample.n
        return [Poisson(total / n) for total in rng.poisson(n * np.exp(theta[0]), count).tolist()]


LIKELIHOOD = PoissonLikelihood
