"""The normal distribution, optionally with its negative values rejected."""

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
class Normal(Distribution):
    """`mu` and `sigma` are the moments before any truncation."""

    mu: float
    sigma: float
    positive: bool = False

    @property
    def lowest(self) -> float:
        return 0.0 if self.positive else -math.inf

    @property
    def _log_kept(self) -> float:
        return special.log_ndtr(self.mu / self.sigma)

    @property
    def _hazard(self) -> float:
        """The standard normal's hazard at the point of truncation."""
        z = -self.mu / self.sigma
        return math.sqrt(2 / math.pi) / float(special.erfcx(z / math.sqrt(2))) if self.positive else 0.0

    @property
    def mean(self) -> float:
        return self.mu + self.sigma * self._hazard

    @property
    def variance(self) -> float:
        return self.sigma * (self.sigma - self._hazard * self.mean)

    def sample(self, rng: Generator, size: int) -> Floats:
        x = variates.normal(rng, self.mu, self.sigma, size)
        if self.positive and (rejected := np.flatnonzero(x <= 0)).size:
            x[rejected] = self.ppf(rng.random(rejected.size))
        return x

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return self.ppf(rng.random(size)) if self.positive else self.sample(rng, size)

    def _cdf(self, x: Floats) -> Floats:
        if self.positive:
            return -np.expm1(special.log_ndtr((self.mu - np.maximum(x, 0)) / self.sigma) - self._log_kept)
        return special.ndtr((x - self.mu) / self.sigma)

    def _logsf(self, x: Floats) -> Floats:
        above = special.log_ndtr((self.mu - x) / self.sigma)
        return np.minimum(above - self._log_kept, 0) if self.positive else above

    def _ppf(self, u: Floats) -> Floats:
        if self.positive:
            return np.maximum(self.mu - self.sigma * special.ndtri_exp(np.log1p(-u) + self._log_kept), 0)
        return self.mu + self.sigma * special.ndtri(u)

    def _logpdf(self, x: Floats) -> Floats:
        value = -0.5 * ((x - self.mu) / self.sigma) ** 2 - (np.log(self.sigma) + LOG_ROOT_2PI)
        return np.where(x >= 0, value - self._log_kept, -np.inf) if self.positive else value


def build(spec: Spec) -> Normal:
    spec.allow("mu", "sigma", "mean", "sd", "positive")
    positive = spec.flag("positive")
    return Normal(spec.number(spec.either("mu", "mean")), spec.number(spec.either("sigma", "sd"), "positive"), positive)


class NormalLikelihood(GaussianLikelihood):
    """The likelihood is the untruncated one; only the values that a simulation draws are truncated."""

    make = Normal
    support = "real"

    @property
    def gaussian(self) -> Sample:
        return self.sample

    def distributions(self, theta: Floats) -> list[Distribution]:
        return [Normal(mu, math.exp(log_sigma), self.positive) for mu, log_sigma in theta.tolist()]


LIKELIHOOD = NormalLikelihood
