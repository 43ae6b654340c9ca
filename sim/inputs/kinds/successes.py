"""A chance, of which only the numbers of successes and of trials are known."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.families.bernoulli import Bernoulli
from sim.inputs.latin import Variates

_JEFFREYS = 0.5


@dataclass(frozen=True)
class Successes(Evidence):
    """The input gives 1 for a success, and else 0."""

    successes: int
    trials: int
    source: InputDraw | None = None

    noun = "trial"

    @property
    def size(self) -> int:
        return self.trials

    @property
    def values(self) -> Floats:
        raise NoEstimate("it resamples raw values, and a summary has none; use auto, or bootstrap")

    @property
    def typical(self) -> Bernoulli:
        return Bernoulli(self.successes / self.trials)

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([_Chance(self)])

    def like(self, truth: Distribution, rng_for: RngFor) -> "Successes":
        return replace(self, successes=int(rng_for("data").binomial(self.trials, truth.mean)))

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        p, shapes = self.typical.p, fit.candidates[0].shapes
        low, high = special.betaincinv(*shapes, [0.05, 0.95])
        return {
            "n": self.trials,
            "mean": p,
            "finding": f"With {self.successes:,} of {self.trials:,}, the chance is about {p:.3g}, with a 90% "
            f"interval of {low:.3g} to {high:.3g}.",
            "quantiles": special.betaincinv(*shapes, np.linspace(0.005, 0.995, 100)).tolist(),
            "candidates": [{"family": "bernoulli", "probability": 1.0, "parameters": {"p": p}, "mean": p}],
            "failed": {},
            "adequate": True,
            "warnings": [],
        }

    def packed(self) -> Packed:
        return Packed(np.empty(0), details={"successes": self.successes, "trials": self.trials})


class _Chance(Candidate):
    """The posterior is the beta that the raw values would give. `theta` is the log odds."""

    def __init__(self, seen: Successes) -> None:
        super().__init__("bernoulli", seen.typical)
        self._outcomes = seen.successes, seen.trials - seen.successes
        self.shapes = [count + _JEFFREYS for count in self._outcomes]

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Bernoulli]:
        return list(map(Bernoulli, Variates(rng, count, latin).beta(*self.shapes).tolist()))

    def refit(self, rng: Generator, count: int) -> list[Bernoulli]:
        trials = sum(self._outcomes)
        return list(map(Bernoulli, (rng.binomial(trials, self._outcomes[0] / trials, count) / trials).tolist()))

    @property
    def theta(self) -> Floats:
        if not all(self._outcomes):
            raise NoEstimate("a chance has an information matrix only after a success and a failure; use auto")
        return np.log([self._outcomes[0] / self._outcomes[1]])

    @property
    def covariance(self) -> Floats:
        return np.array([[1 / (sum(self._outcomes) * self.at(self.theta).variance)]])

    def at(self, theta: Floats) -> Bernoulli:
        return Bernoulli(float(special.expit(theta[0])))
