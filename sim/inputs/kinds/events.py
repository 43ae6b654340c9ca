"""A Poisson process, of which only the number of events in some length of time is known."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.families.exponential import Exponential
from sim.inputs.families.poisson import Poisson
from sim.inputs.latin import Variates

_JEFFREYS = 0.5


@dataclass(frozen=True)
class Events(Evidence):
    """The input gives the gaps between events, or as `poisson` the events in one unit of the `exposure`."""

    events: int
    exposure: float
    family: str = "exponential"
    source: InputDraw | None = None

    noun = "event"

    @property
    def size(self) -> int:
        return self.events

    @property
    def values(self) -> Floats:
        raise NoEstimate("it resamples raw values, and a summary has none; use auto, or bootstrap")

    def expecting(self, events: float) -> Distribution:
        """The input if this many events are to be expected in the exposure."""
        return Poisson(events / self.exposure) if self.family == "poisson" else Exponential(self.exposure / events)

    @property
    def typical(self) -> Distribution:
        """With no event the best single rate would be 0, so the posterior's mean stands in."""
        return self.expecting(self.events or _JEFFREYS)

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([_Rate(self)])

    def like(self, truth: Distribution, rng_for: RngFor) -> "Events":
        rate = truth.mean if self.family == "poisson" else 1 / truth.mean
        return replace(self, events=int(rng_for("data").poisson(rate * self.exposure)))

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        shape, mean = self.events + _JEFFREYS, self.typical.mean
        low, high = special.gammaincinv(shape, [0.05, 0.95]) / self.exposure
        gives = "the number of events in one unit" if self.family == "poisson" else "the gaps between events, in units"
        return {
            "n": self.events,
            "mean": mean,
            "finding": f"With {self.events:,} in {self.exposure:,g}, the rate is about "
            f"{self.events / self.exposure:.3g}, with a 90% interval of {low:.3g} to {high:.3g}.",
            "quantiles": (special.gammaincinv(shape, np.linspace(0.005, 0.995, 100)) / self.exposure).tolist(),
            "candidates": [{"family": self.family, "probability": 1.0, "parameters": {"mean": mean}, "mean": mean}],
            "failed": {},
            "adequate": True,
            "warnings": [],
            "notes": [f"it gives {gives} of the exposure (mean {mean:.4g}); events come singly, at a steady rate"],
        }

    def packed(self) -> Packed:
        return Packed(np.empty(0), details={"events": self.events, "exposure": self.exposure, "family": self.family})


class _Rate(Candidate):
    """The expected number of events is Gamma(events + 1/2), by Jeffreys's prior. `theta` is its logarithm."""

    def __init__(self, seen: Events) -> None:
        super().__init__(seen.family, seen.typical)
        self._seen = seen

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        expected = Variates(rng, count, latin).gamma(self._seen.events + _JEFFREYS)
        return list(map(self._seen.expecting, expected.tolist()))

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        return [replace(self._seen, events=events).typical for events in rng.poisson(self._events, count).tolist()]

    @property
    def _events(self) -> int:
        if not self._seen.events:
            raise NoEstimate("it needs at least one event in the summary; use auto")
        return self._seen.events

    @property
    def theta(self) -> Floats:
        return np.log([self._events])

    @property
    def covariance(self) -> Floats:
        return np.array([[1 / self._events]])

    def at(self, theta: Floats) -> Distribution:
        return self._seen.expecting(math.exp(theta[0]))
