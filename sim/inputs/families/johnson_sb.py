"""Johnson's (1949) bounded distribution: a logit-normal between two ends."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._bounded import FlexibleIntervalLikelihood
from sim.inputs.families._gaussian import LOG_ROOT_2PI
from sim.inputs.priors import NormalPrior
from sim.inputs.spec import Spec

_SCORES = np.linspace(-8, 8, 321)  # the trapezoidal rule on these gives the moments, which have no closed form
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)
_CENTRE_PRIOR, _LOG_SPREAD_PRIOR = NormalPrior(0.0, 3.0), NormalPrior(0.0, 1.5)


@dataclass(repr=False, eq=False)
class JohnsonSb(Distribution):
    """gamma + delta log((X - low) / (high - X)) is standard normal."""

    gamma: float
    delta: float
    low: float
    high: float

    def _score(self, x: Floats) -> Floats:
        x = np.clip(x, self.low, self.high)
        return self.gamma + self.delta * np.log((x - self.low) / (self.high - x))

    def _value(self, z: Floats) -> Floats:
        return self.low + (self.high - self.low) * special.expit((z - self.gamma) / self.delta)

    @property
    def lowest(self) -> float:
        return self.low

    @property
    def mean(self) -> float:
        return float(_WEIGHTS @ self._value(_SCORES))

    @property
    def variance(self) -> float:
        return float(_WEIGHTS @ (self._value(_SCORES) - self.mean) ** 2)

    def _cdf(self, x: Floats) -> Floats:
        return special.ndtr(self._score(x))

    def _logsf(self, x: Floats) -> Floats:
        return special.log_ndtr(-self._score(x))

    def _ppf(self, u: Floats) -> Floats:
        return self._value(special.ndtri(u))

    def _logpdf(self, x: Floats) -> Floats:
        slope = self.delta * (self.high - self.low) / ((x - self.low) * (self.high - x))
        value = np.log(slope) - self._score(x) ** 2 / 2 - LOG_ROOT_2PI
        return np.where((x > self.low) & (x < self.high), value, -np.inf)


def build(spec: Spec) -> JohnsonSb:
    spec.allow("gamma", "delta", "low", "high")
    return JohnsonSb(spec.number("gamma"), spec.number("delta", "positive"), *spec.interval())


class JohnsonSbLikelihood(FlexibleIntervalLikelihood):
    """theta ends with the mean and the log standard deviation of the logit.

    Both are measured from the delta method's estimate at those ends, which straightens the ridge between them.
    """

    make = JohnsonSb
    needs = 6

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        (low, high), ended = super().natural(*theta), self.sample.ended
        below, above = ended.mean - low, high - ended.mean
        spread = ended.sd * (high - low) / (below * above)
        delta = np.exp(-theta[3]) / spread
        return -delta * (np.log(below / above) + theta[2] * spread), delta, low, high

    @cached_property
    def start(self) -> Floats:
        gaps = (0.03, 0.3, 2.0)
        trials = np.array([[self.place(low * self.sample.sd), math.log(high), 0, 0] for low in gaps for high in gaps])
        return trials[self.log_posterior(trials).argmax()]

    @property
    def spread(self) -> Floats:
        return np.array([5.0, 5.0, 1.0, 1.0]) / math.sqrt(self.sample.n + 25)

    def log_prior(self, theta: Floats) -> Floats:
        shape = _CENTRE_PRIOR.log_density(theta[:, 2]) + _LOG_SPREAD_PRIOR.log_density(theta[:, 3])
        return super().log_prior(theta) + shape


LIKELIHOOD = JohnsonSbLikelihood
