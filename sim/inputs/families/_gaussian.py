"""Inference for data that are normal as they stand, or after taking logarithms."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.latin import Variates
from sim.inputs.likelihood import Conjugate, Likelihood
from sim.inputs.priors import GammaPrior, NormalPrior, part
from sim.inputs.sample import Sample
from sim.inputs.spec import Spec

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class NormalInverseGamma:
    """1/sigma^2 is Gamma(shape, rate = scale), and given it the mean is Normal(mu, sigma^2 / kappa)."""

    mu: float
    kappa: float
    shape: float
    scale: float

    @property
    def log_constant(self) -> float:
        """Of the density of (mean, log sigma)."""
        if not self.kappa:
            return 0.0
        return GammaPrior(self.shape, self.scale).log_constant + math.log(2 * math.sqrt(self.kappa)) - LOG_ROOT_2PI

    def log_density(self, theta: Floats) -> Floats:
        mean, log_sigma = theta.T
        squares = self.scale + self.kappa * (mean - self.mu) ** 2 / 2
        return self.log_constant - (2 * self.shape + 1) * log_sigma - squares * np.exp(-2 * log_sigma)

    def updated(self, sample: Sample) -> "NormalInverseGamma":
        n, kappa, distance = sample.n, self.kappa + sample.n, sample.mean - self.mu
        squares = n * sample.sd**2 + self.kappa * n / kappa * distance**2
        return NormalInverseGamma(self.mu + n / kappa * distance, kappa, self.shape + n / 2, self.scale + squares / 2)

    def draw(self, variates: Variates) -> Floats:
        sigma = np.sqrt(self.scale / variates.gamma(self.shape))
        return np.column_stack((self.mu + sigma / math.sqrt(self.kappa) * variates.normal(), np.log(sigma)))


_FLAT = NormalInverseGamma(0.0, 0.0, -0.5, 0.0)


class GaussianLikelihood(Likelihood):
    """theta = (mu, log sigma), with the default prior p(mu, sigma^2) = 1/sigma^2 (Gelman et al. 1995, chapter 3)."""

    coordinates = (("mu", "real"), ("sigma", "positive"))

    @property
    @abstractmethod
    def gaussian(self) -> Sample:
        """The sample on the scale where it is normal."""

    @property
    def log_jacobian(self) -> float:
        return 0.0

    @classmethod
    def read_prior(cls, spec: Spec) -> NormalInverseGamma:
        if "variance" not in spec and not isinstance(spec.values.get("mu"), Mapping):
            spec.allow("mu", "kappa", "shape", "scale", "variance")
            positives = (spec.number(name, "positive") for name in ("kappa", "shape", "scale"))
            return NormalInverseGamma(spec.number("mu"), *positives)
        spec.allow("mu", "variance")
        precision = GammaPrior.read(part(spec, "variance"), inverse=True)
        mu = NormalPrior.read(part(spec, "mu"), df=2 * precision.shape)
        return NormalInverseGamma(mu.mean, precision.rate / precision.shape / mu.sd**2, precision.shape, precision.rate)

    @property
    def proper(self) -> bool:
        return self.prior is not None

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return theta[0], np.exp(theta[1])

    @property
    def start(self) -> Floats:
        return np.array([self.gaussian.mean, np.log(self.gaussian.sd)])

    @property
    def spread(self) -> Floats:
        return np.array([self.gaussian.sd, 0.7]) / math.sqrt(self.sample.n)

    def log_prior(self, theta: Floats) -> Floats:
        return self.prior.log_density(theta) if self.prior else np.zeros(len(theta))

    def estimate(self) -> Floats:
        return self.start if self.sample.exact else super().estimate()

    def conjugate(self) -> Conjugate | None:
        if not self.sample.exact:
            return None
        prior = self.prior or _FLAT
        posterior = prior.updated(self.gaussian)
        log_integral = prior.log_constant - posterior.log_constant - self.sample.n * LOG_ROOT_2PI + self.log_jacobian
        return Conjugate(log_integral, posterior.draw)

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        if not self.sample.exact:
            return super().refit(theta, rng, count)
        n = self.sample.n
        mean_errors = rng.normal(0, math.exp(theta[1]) / math.sqrt(n), count)
        return self.distributions(theta + np.column_stack((mean_errors, np.log(rng.chisquare(n - 1, count) / n) / 2)))
