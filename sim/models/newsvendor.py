"""The newsvendor's cost of a fixed stock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.jit import jit
from sim.models import BuiltIn, _checks, _quadrature

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean over `samples` demands D of holding (stock - D)+ + shortage (D - stock)+."""

    stock: float
    holding: float
    shortage: float
    samples: int

    def __post_init__(self) -> None:
        for name in ("stock", "holding", "shortage"):
            _checks.at_least(name, getattr(self, name), 0)
        _checks.at_least("samples", self.samples, 1)

    def inputs(self) -> tuple[str, ...]:
        return ("demand",)

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        demands = inputs["demand"].draw(self.samples)
        return {"cost": _mean_cost(demands, float(self.stock), float(self.holding), float(self.shortage))}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """E(stock - D)+ is the integral of F up to the stock, and E(D - stock)+ exceeds it by E D - stock."""
        _checks.independent(inputs)
        demand = inputs["demand"]
        left = _quadrature.over_cdf(lambda f: f, demand, -math.inf, self.stock)
        short = max(left + demand.mean - self.stock, 0.0) if self.shortage else 0.0
        return {"cost": self.holding * left + self.shortage * short}


@jit
def _mean_cost(demands: Floats, stock: float, holding: float, shortage: float) -> float:
    total = 0.0
    for demand in demands:
        total += max(holding * (stock - demand), shortage * (demand - stock))
    return total / demands.size
