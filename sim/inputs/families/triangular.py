"""The triangular distribution."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.families._bounded import IntervalLikelihood
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    @property
    def lowest(self) -> float:
        return self.low

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def variance(self) -> float:
        left, right = self.mode - self.low, self.high - self.mode
        return (left**2 + left * right + right**2) / 18

    def _cdf(self, x: Floats) -> Floats:
        width, x = self.high - self.low, np.clip(x, self.low, self.high)
        rising = (x - self.low) ** 2 / (width * (self.mode - self.low))
        falling = 1 - (self.high - x) ** 2 / (width * (self.high - self.mode))
        return np.where(x < self.mode, rising, np.where(x < self.high, falling, 1.0))

    def _ppf(self, u: Floats) -> Floats:
        width, left, right = self.high - self.low, self.mode - self.low, self.high - self.mode
        rising, falling = self.low + np.sqrt(u * (width * left)), self.high - np.sqrt((1 - u) * (width * right))
        return np.where(u < left / width, rising, falling)

    def _logpdf(self, x: Floats) -> Floats:
        height = np.fmin((x - self.low) / (self.mode - self.low), (self.high - x) / (self.high - self.mode))
        return np.log(np.maximum(height, 0) * (2 / (self.high - self.low)))


def three_points(spec: Spec) -> tuple[float, float, float]:
    """The least, the most likely and the greatest value."""
    spec.allow("low", "mode", "high")
    (low, high), mode = spec.interval(), spec.number("mode")
    if not low <= mode <= high:
        raise BadInput(f"mode of {spec.owner} must be from {low:g} to {high:g}, not {mode:g}")
    return low, mode, high


def build(spec: Spec) -> Triangular:
    return Triangular(*three_points(spec))


class TriangularLikelihood(IntervalLikelihood):
    """theta ends with the logit of the mode's place between the ends. The place has a uniform prior."""

    make: Any = Triangular
    needs = 3

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        low, high = super().natural(*theta)
        return low, low + (high - low) * special.expit(theta[2]), high

    @cached_property
    def start(self) -> Floats:
        gap = 2 / np.sqrt(self.sample.n) + self.sample.step / self.sample.sd
        trials = np.array([[self.place(gap * self.sample.sd), np.log(gap), t] for t in np.linspace(-4, 4, 17)])
        return trials[self.log_posterior(trials).argmax()]

    @property
    def spread(self) -> Floats:
        return np.array([0.5, 0.5, 4 / np.sqrt(self.sample.n)])

    def log_prior(self, theta: Floats) -> Floats:
        return super().log_prior(theta) + special.log_expit(theta[:, 2]) + special.log_expit(-theta[:, 2])


LIKELIHOOD = TriangularLikelihood
