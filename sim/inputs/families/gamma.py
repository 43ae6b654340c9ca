"""The gamma distribution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.likelihood import Likelihood
from sim.inputs.spec import Spec

_FAR_TAIL = 1e-5
_SIMULATED = 200  # the largest n whose resamples are drawn in full


@dataclass(repr=False, eq=False)
class Gamma(Distribution):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def variance(self) -> float:
        return self.mean * self.scale

    def sample(self, rng: Generator, size: int) -> Floats:
        return rng.gamma(self.shape, self.scale, size)

    def _cdf(self, x: Floats) -> Floats:
        return special.gammainc(self.shape, np.maximum(x, 0) / self.scale)

    def _logsf(self, x: Floats) -> Floats:
        z = np.maximum(x, 0) / self.scale
        # The upper integral is many times slower than the lower, so it serves only where that has lost its digits.
        above = np.asarray(1 - special.gammainc(self.shape, z))
        if not (far := above < _FAR_TAIL).any():
            return np.log(above)
        above[far] = special.gammaincc(*(part[far] for part in np.broadcast_arrays(self.shape, z)))
        # Where even that underflows, the hazard is close to its limit.
        return np.where(above > 0, np.log(above), self._logpdf(x) + np.log(self.scale))

    def _ppf(self, u: Floats) -> Floats:
        return self.scale * special.gammaincinv(self.shape, u)

    def _logpdf(self, x: Floats) -> Floats:
        constant = special.gammaln(self.shape) + self.shape * np.log(self.scale)
        value = (self.shape - 1) * np.log(np.maximum(x, 5e-324)) - x / self.scale - constant
        return np.where(x >= 0, value, -np.inf)


def build(spec: Spec) -> Gamma:
    spec.allow("shape", "scale", "rate", "mean")
    shape, name = spec.number("shape", "positive"), spec.either("scale", "rate", "mean")
    value = spec.number(name, "positive")
    return Gamma(shape, {"scale": value, "rate": 1 / value, "mean": value / shape}[name])


def _expected_gap(shape: Floats) -> tuple[Floats, Floats]:
    """log a - digamma(a) and minus its derivative, by their series where the differences would cancel."""
    r = 1 / shape
    return (
        np.where(shape > 1e4, r / 2 + r * r / 12, np.log(shape) - special.digamma(shape)),
        np.where(shape > 1e4, r * r / 2 + r**3 / 6, special.zeta(2, shape) - r),
    )


def _shape(gap: Floats) -> Floats:
    """Solves log a - digamma(a) = gap by Newton's method on 1/a (Minka 2002)."""
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(3):
        value, slope = _expected_gap(shape)
        shape = 1 / (1 / shape + (gap - value) / (shape * shape * slope))
    return shape


class GammaLikelihood(Likelihood):
    """theta = (log shape, log mean), which are orthogonal. The default prior is flat in both."""

    make = Gamma
    coordinates = (("shape", "positive"), ("mean", "positive"))

    @staticmethod
    def from_moments(mean: Floats, sd: float) -> tuple[Floats, ...]:
        return 2 * np.log(mean / sd), np.log(mean)

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), np.exp(theta[1] - theta[0])

    @cached_property
    def _gap(self) -> float:
        """log(mean x) - mean(log x), which with the mean is sufficient."""
        ratio = self.sample.flat.points / self.sample.mean
        return float(self.sample.flat.weights @ (ratio - 1 - np.log(ratio))) / self.sample.n

    @cached_property
    def start(self) -> Floats:
        if not self._gap > 0:
            raise NoEstimate("the values are too nearly equal")
        return np.log([float(_shape(np.array(self._gap))), self.sample.mean])

    @property
    def spread(self) -> Floats:
        return np.array([1.3, math.exp(-self.start[0] / 2)]) / math.sqrt(self.sample.n)

    def log_likelihood(self, theta: Floats) -> Floats:
        if not self.sample.exact:
            return super().log_likelihood(theta)
        log_shape, log_mean = theta[:, 0], math.log(self.sample.mean)
        shape, t = np.exp(log_shape), log_mean - theta[:, 1]
        stirling = (log_shape - math.log(2 * math.pi)) / 2 - 1 / (12 * shape)
        constant = np.where(shape > 1e3, stirling, shape * (log_shape - 1) - special.gammaln(shape))
        return self.sample.n * (constant - shape * (self._gap + np.expm1(t) - t) + self._gap - log_mean)

    def estimate(self) -> Floats:
        return self.start if self.sample.exact else super().estimate()

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        """The mean is gamma and independent of the gap. For large n the gap is a gamma with its exact two moments."""
        if not self.sample.exact:
            return super().refit(theta, rng, count)
        n, shape = round(self.sample.n), math.exp(theta[0])
        if n <= _SIMULATED:
            x = np.maximum(rng.standard_gamma(shape, (count, n)), 1e-300)
            ratio = x / x.mean(axis=1, keepdims=True)
            gap = (ratio - 1 - np.log(ratio)).mean(axis=1)
        else:
            value, slope = _expected_gap(np.array([shape, n * shape]))
            mean, variance = value[0] - value[1], slope[0] / n - slope[1]
            gap = rng.gamma(mean**2 / variance, variance / mean, count)
        means = rng.gamma(n * shape, math.exp(theta[1]) / (n * shape), count)
        return self.distributions(np.log(np.column_stack((_shape(gap), means))))


LIKELIHOOD = GammaLikelihood
