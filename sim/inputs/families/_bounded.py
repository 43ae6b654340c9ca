"""Inference for families whose support has an unknown end."""

from functools import cached_property

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.likelihood import Likelihood
from sim.inputs.priors import NormalPrior

_UPPER_END = NormalPrior(0.0, 1.4)


class BoundedLikelihood(Likelihood):
    """The lower end lies between a floor and the data, with a flat prior; its coordinate is the logit of its place.

    The floor is 0 for a positive input, and otherwise five ranges below the data.
    """

    support = "real"
    regular = False
    coordinates = ()

    @cached_property
    def inner(self) -> tuple[float, float]:
        """The shortest interval that a support must cover."""
        sample = self.sample
        low = np.concatenate((sample.points[:1], sample.high)).min()
        return float(low), float(np.concatenate((sample.points[-1:], sample.low, sample.censored[-1:])).max())

    @cached_property
    def room(self) -> float:
        """From the floor to the data."""
        return self.inner[0] if self.positive else 5 * float(np.ptp(self.sample.flat.points))

    def lower(self, t: Floats) -> Floats:
        return self.inner[0] - self.room * special.expit(t)

    def log_lower_slope(self, t: Floats) -> Floats:
        return np.log(self.room) + special.log_expit(t) + special.log_expit(-t)

    def place(self, gap: float) -> float:
        """The coordinate of a lower end that is `gap` below the data, or half way to the floor if that is nearer."""
        return float(special.logit(min(gap / self.room, 0.5)))


class IntervalLikelihood(BoundedLikelihood):
    """theta starts with the places of both ends. The prior 1/(high - low) is that of a location and a scale."""

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return self.lower(theta[0]), self.inner[1] + self.sample.sd * np.exp(theta[1])

    def log_prior(self, theta: Floats) -> Floats:
        low, *_, high = self.natural(*theta.T)
        return self.log_lower_slope(theta[:, 0]) + theta[:, 1] + np.log(self.sample.sd / (high - low))


class FlexibleIntervalLikelihood(IntervalLikelihood):
    """For shapes that can fade out before an end, so that the likelihood does not hold the ends in.

    The prior is proper instead: the upper end lies about a standard deviation above the data, give or take a factor of
    4. The posterior is smooth in theta, and the estimate is its mode.
    """

    regular = True

    def log_prior(self, theta: Floats) -> Floats:
        return self.log_lower_slope(theta[:, 0]) - np.log(self.room) + _UPPER_END.log_density(theta[:, 1])

    def estimate(self) -> Floats:
        return self.peak.at
