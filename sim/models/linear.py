"""A weighted sum of the inputs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.errors import BadInput
from sim.models import BuiltIn, _checks

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean of `samples` independent values of sum_i w_i X_i."""

    weights: dict[str, float]
    samples: int

    def __post_init__(self) -> None:
        _checks.at_least("samples", self.samples, 1)
        if not self.weights:
            raise BadInput("params.weights is empty: map the name of each input to its weight")
        for name, weight in self.weights.items():
            _checks.finite(f"weights.{name}", weight)

    def inputs(self) -> tuple[str, ...]:
        return tuple(self.weights)

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        total = 0.0
        for name, weight in self.weights.items():
            total += weight * float(inputs[name].draw(self.samples).sum())
        return {"y": total / self.samples}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        _checks.independent(inputs)
        mean = sum(weight * inputs[name].mean for name, weight in self.weights.items() if weight)
        if math.isnan(mean):
            raise BadInput("the weighted sum of these inputs has no mean: use inputs with finite means")
        return {"y": float(mean)}
