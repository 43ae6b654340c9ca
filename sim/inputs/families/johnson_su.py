"""Johnson's (1949) unbounded distribution, which has any skewness and tails longer than the normal's."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._gaussian import LOG_ROOT_2PI
from sim.inputs.likelihood import Likelihood
from sim.inputs.priors import NormalPrior
from sim.inputs.spec import Spec

_SKEW_PRIOR, _LOG_DELTA_PRIOR = NormalPrior(0.0, 1.5), NormalPrior(0.5, 0.8)


@dataclass(repr=False, eq=False)
class JohnsonSu(Distribution):
    """gamma + delta asinh((X - location) / scale) is standard normal. With `positive`, negative values are rejected."""

    gamma: float
    delta: float
    location: float
    scale: float
    positive: bool = False

    def _score(self, x: Floats | float) -> Floats:
        return self.gamma + self.delta * np.arcsinh((x - self.location) / self.scale)

    @property
    def lowest(self) -> float:
        return 0.0 if self.positive else -math.inf

    @property
    def _least_score(self) -> float:
        return float(self._score(0.0)) if self.positive else -math.inf

    @property
    def _log_kept(self) -> float:
        return special.log_ndtr(-self._least_score)

    def _exponential_moment(self, k: int) -> float:
        """E exp(k W) for W = (Z - gamma) / delta, from E[exp(t Z); Z > a] = exp(t^2 / 2) Phi(t - a)."""
        t = k / self.delta
        exponent = t * t / 2 - t * self.gamma + special.log_ndtr(t - self._least_score) - self._log_kept
        return math.exp(min(exponent, 300))

    @property
    def _mean_sinh(self) -> float:
        return (self._exponential_moment(1) - self._exponential_moment(-1)) / 2

    @property
    def mean(self) -> float:
        return self.location + self.scale * self._mean_sinh

    @property
    def variance(self) -> float:
        square = (self._exponential_moment(2) + self._exponential_moment(-2) - 2) / 4
        return self.scale**2 * max(square - self._mean_sinh**2, 0.0)

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(self._logsf(x))

    def _logsf(self, x: Floats) -> Floats:
        return np.minimum(special.log_ndtr(-self._score(x)) - self._log_kept, 0)

    def _ppf(self, u: Floats) -> Floats:
        z = -special.ndtri_exp(np.log1p(-u) + self._log_kept)
        return np.maximum(self.location + self.scale * np.sinh((z - self.gamma) / self.delta), self.lowest)

    def _logpdf(self, x: Floats) -> Floats:
        log_slope = np.log(self.delta) - np.log(self.scale**2 + (x - self.location) ** 2) / 2
        value = log_slope - self._score(x) ** 2 / 2 - (LOG_ROOT_2PI + self._log_kept)
        return np.where(x >= self.lowest, value, -np.inf)


def build(spec: Spec) -> JohnsonSu:
    spec.allow("gamma", "delta", "location", "scale", "positive")
    shape = spec.number("gamma"), spec.number("delta", "positive")
    return JohnsonSu(*shape, spec.number("location"), spec.number("scale", "positive"), spec.flag("positive"))


class JohnsonSuLikelihood(Likelihood):
    """theta = (the median, log dX/dZ there, gamma / delta, log delta), which are nearly independent.

    The prior is flat in the first two. The others need proper priors, as the likelihood levels off towards the
    lognormal and the normal. As for the normal, only the values that a simulation draws are truncated.
    """

    make = JohnsonSu
    coordinates = ()
    support = "real"
    needs = 6

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        median, log_slope, skew, log_delta = theta
        scale = np.exp(log_slope + log_delta) / np.cosh(skew)
        return skew * np.exp(log_delta), np.exp(log_delta), median + scale * np.sinh(skew), scale

    def distributions(self, theta: Floats) -> list[Distribution]:
        return [
            JohnsonSu(g, d, at, scale, self.positive) for g, d, at, scale in np.array(self.natural(*theta.T)).T.tolist()
        ]

    @cached_property
    def start(self) -> Floats:
        flat = self.sample.flat
        low, median, high = np.interp([0.16, 0.5, 0.84], flat.weights.cumsum() / flat.n, flat.points)
        log_slope = np.log((high - low) / 2 or flat.sd)
        trials = np.array(
            [[median, log_slope, skew, log_delta] for skew in range(-2, 3) for log_delta in (-0.3, 0.5, 1.3)]
        )
        return trials[self.log_posterior(trials).argmax()]

    @property
    def spread(self) -> Floats:
        return np.array([math.exp(self.start[1]), 1.0, 3.0, 3.0]) / math.sqrt(self.sample.n)

    def log_prior(self, theta: Floats) -> Floats:
        return _SKEW_PRIOR.log_density(theta[:, 2]) + _LOG_DELTA_PRIOR.log_density(theta[:, 3])

    def estimate(self) -> Floats:
        return self.estimate_or_mode()


LIKELIHOOD = JohnsonSuLikelihood
