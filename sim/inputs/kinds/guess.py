"""An unknown constant, of which there is only someone's guess. Each draw fixes one value for all its runs."""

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
from sim.inputs.families.constant import Constant
from sim.inputs.latin import Variates
from sim.plain import plain

_TAIL = 1e-12  # keeps the quantile of an unbounded guess finite


@dataclass(frozen=True)
class Guess(Evidence):
    """`belief` is the distribution of the constant, and `keys` are those that describe it.

    `error` moves the belief along its own normal scores, and so within its limits. Only `like` sets it.
    """

    belief: Distribution
    keys: dict[str, Any]
    error: float = 0.0
    source: InputDraw | None = None

    @property
    def size(self) -> None:
        return None

    @property
    def values(self) -> Floats:
        raise NoEstimate("it resamples data, and a guess has none; use auto")

    def at_scores(self, scores: Any) -> Floats:
        """The values whose normal scores are `scores`."""
        return self.belief.ppf(np.clip(special.ndtr(np.add(scores, self.error)), _TAIL, 1 - _TAIL))

    @property
    def typical(self) -> Constant:
        """The median."""
        return Constant(float(self.at_scores(0.0)))

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([_Believed(self)])

    def like(self, truth: Distribution, rng_for: RngFor) -> "Guess":
        """An honest guess at `truth`: one in which the truth's rank is uniform."""
        rank = np.clip(self.belief.cdf(truth.mean), _TAIL, 1 - _TAIL)
        centre = 0.0 if truth.mean == self.belief.ppf(0.5) else float(special.ndtri(rank))
        return replace(self, error=centre + float(rng_for("data").standard_normal()))

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        belief = self.belief
        low, median, high = self.at_scores(special.ndtri([0.05, 0.5, 0.95]))
        candidate = {"family": belief.family, "probability": 1.0, "parameters": belief.parameters}
        note = f"is a guess at a constant, about {median:.4g}, with a 90% chance of {low:.4g} to {high:.4g}"
        return plain(
            {
                "n": None,
                "finding": f"It {note}.",
                "quantiles": self.at_scores(special.ndtri(np.linspace(0.005, 0.995, 100))),
                "candidates": [candidate | {"mean": belief.mean, "sd": math.sqrt(belief.variance)}],
                "failed": {},
                "adequate": True,
                "warnings": [],
                "notes": [f"this {note}. The interval is as sound as that guess."],
            }
        )

    def packed(self) -> Packed:
        return Packed(np.empty(0), details={"guess": self.keys, "error": self.error})


class _Believed(Candidate):
    """The posterior is the guess itself. `theta` is the constant's normal score."""

    def __init__(self, guess: Guess) -> None:
        super().__init__(guess.belief.family, guess.typical)
        self._guess = guess

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Constant]:
        return list(map(Constant, self._guess.at_scores(Variates(rng, count, latin).normal()).tolist()))

    def refit(self, rng: Generator, count: int) -> list[Constant]:
        raise NoEstimate("the bootstrap resamples data, and a guess has none; use auto")

    @property
    def theta(self) -> Floats:
        return np.zeros(1)

    @property
    def covariance(self) -> Floats:
        return np.eye(1)

    def at(self, theta: Floats) -> Constant:
        return Constant(float(self._guess.at_scores(theta[0])))
