"""The M/M/1 formula as a response to uncertain rates (Zouaoui 2001, chapter 5)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.models import BuiltIn, _checks, _quadrature

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean number in the system, lambda / (mu - lambda), at one value of each rate: inf unless lambda < mu."""

    def inputs(self) -> tuple[str, ...]:
        return ("arrival_rate", "service_rate")

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        arrival, service = inputs["arrival_rate"].draw(1).item(), inputs["service_rate"].draw(1).item()
        return {"number_in_system": arrival / (service - arrival) if arrival < service else math.inf}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """The expectation over independent rates, by a product rule."""
        _checks.independent(inputs)
        if _can_be_unstable(inputs):
            return {"number_in_system": math.inf}
        services, chances = _quadrature.nodes(inputs["service_rate"])
        total = brink = 0.0
        for arrival, chance in zip(*_quadrature.nodes(inputs["arrival_rate"]), strict=True):
            slack = services - arrival
            terms = chance * chances * arrival / np.maximum(slack, np.spacing(services))
            total += float(terms.sum())
            brink += float(terms[slack <= 1e-10 * arrival].sum())
        # If the two ranges touch, the integral may diverge. Then loads within 1e-10 of 1 hold a visible share of it.
        return {"number_in_system": math.inf if brink > 1e-3 * total else total}

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        _checks.never_negative(inputs, self.inputs())
        if _can_be_unstable(inputs):
            return ["arrival_rate can exceed service_rate: the output of such a run is infinite"]
        return []


def _can_be_unstable(inputs: Mapping[str, Distribution]) -> bool:
    return bool(inputs["arrival_rate"].ppf(np.ones(1))[0] > inputs["service_rate"].lowest)
