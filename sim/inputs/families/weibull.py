"""The Weibull distribution."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

from sim import variates
from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.likelihood import BLOCK, Likelihood
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Weibull(Distribution):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    @property
    def variance(self) -> float:
        r = 1 / self.shape
        excess = math.lgamma(1 + 2 * r) - 2 * math.lgamma(1 + r) if r > 1e-5 else (math.pi * r) ** 2 / 6
        return self.mean * self.mean * float(special.expm1(excess))

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        x = variates.exponential(rng, 1.0, size)
        x **= 1 / self.shape
        x *= self.scale
        return x

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(-((np.maximum(x, 0) / self.scale) ** self.shape))

    def _logsf(self, x: Floats) -> Floats:
        return -((np.maximum(x, 0) / self.scale) ** self.shape)

    def _ppf(self, u: Floats) -> Floats:
        return self.scale * (-np.log1p(-u)) ** (1 / self.shape)

    def _logpdf(self, x: Floats) -> Floats:
        z = np.log(np.maximum(x, 5e-324)) - np.log(self.scale)
        return np.where(
            x >= 0, np.log(self.shape / self.scale) + (self.shape - 1) * z - np.exp(self.shape * z), -np.inf
        )


def build(spec: Spec) -> Weibull:
    spec.allow("shape", "scale")
    return Weibull(spec.number("shape", "positive"), spec.number("scale", "positive"))


def _estimates(logs: Floats, weights: Floats) -> Floats:
    """theta for each row of log data: Newton's method on sum(x^k log x) / sum(x^k) - 1/k = mean(log x)."""
    top = logs.max(axis=1)
    y = logs - top[:, None]
    mean = y @ weights
    shape = 1.28 / np.sqrt((y - mean[:, None]) ** 2 @ weights)
    for _ in range(100):
        powers = np.exp(shape[:, None] * y)
        total = powers @ weights
        powers *= y
        first, second = powers @ weights / total, (powers * y) @ weights / total
        move = (1 / shape + mean - first) / (second - first**2 + shape**-2)
        if np.abs(move / shape).max() < 1e-8:
            break
        shape = np.maximum(shape + move, shape / 3)
    return np.column_stack((np.log(shape), top + np.log(total) / shape))


class WeibullLikelihood(Likelihood):
    """theta = (log shape, log scale). The default prior is flat in both, which is the reference prior (Sun 1997)."""

    make = Weibull
    coordinates = (("shape", "positive"), ("scale", "positive"))

    @staticmethod
    def from_moments(mean: Floats, sd: float) -> tuple[Floats, ...]:
        """The approximation of Justus et al. (1978)."""
        log_shape = 1.086 * np.log(mean / sd)
        return log_shape, np.log(mean) - special.gammaln(1 + np.exp(-log_shape))

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), np.exp(theta[1])

    @cached_property
    def start(self) -> Floats:
        logs = self.sample.logs
        return _estimates(logs.points[None], logs.weights / logs.n)[0]

    @property
    def spread(self) -> Floats:
        return np.array([0.8, math.exp(-self.start[0])]) / math.sqrt(self.sample.n)

    def log_likelihood(self, theta: Floats) -> Floats:
        if not self.sample.exact:
            return super().log_likelihood(theta)
        logs = self.sample.logs
        terms = logs if logs.points.size <= 10_000 else self._condensed.logs
        top, shape = logs.points[-1], np.exp(theta[:, 0])
        # The sum of powers depends on the shape alone, which a quadrature grid repeats.
        shapes, index = np.unique(shape, return_inverse=True)
        rows, y = max(1, BLOCK // len(terms.points)), terms.points - top
        sums = np.concatenate(
            [np.exp(shapes[i : i + rows, None] * y) @ terms.weights for i in range(0, len(shapes), rows)]
        )
        linear = theta[:, 0] + shape * (logs.mean - theta[:, 1]) - logs.mean
        return logs.n * linear - sums[index] * np.exp(shape * (top - theta[:, 1]))

    def estimate(self) -> Floats:
        return self.start if self.sample.exact else super().estimate()

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        if not self.sample.exact:
            return super().refit(theta, rng, count)
        n = round(self.sample.n)
        rows, fits = max(1, BLOCK // n), []
        for done in range(0, count, rows):
            logs = theta[1] + np.log(rng.standard_exponential((min(rows, count - done), n))) / math.exp(theta[0])
            fits += self.distributions(_estimates(logs, np.full(n, 1 / n)))
        return fits


LIKELIHOOD = WeibullLikelihood
