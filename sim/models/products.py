"""The newsvendor with several products (Feng and Song 2024)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.errors import BadInput
from sim.models import BuiltIn, _checks, _quadrature

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The profit of one day: the sum over products of price * min(demand, stock) - cost * stock."""

    demands: list[str]
    stocks: list[float]
    prices: list[float]
    cost: float

    def __post_init__(self) -> None:
        _checks.finite("cost", self.cost)
        if not self.demands:
            raise BadInput("params.demands is empty: name the input of each product")
        for name in ("stocks", "prices"):
            if len(getattr(self, name)) != len(self.demands):
                raise BadInput(f"params.{name} needs one number for each of the {len(self.demands)} demands")
            for value in getattr(self, name):
                _checks.at_least(name, value, 0)

    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.demands))

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        products = zip(self.demands, self.stocks, self.prices, strict=True)
        sales = sum(price * min(float(inputs[name].draw(1)[0]), stock) for name, stock, price in products)
        return {"profit": sales - self.cost * sum(self.stocks)}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """E min(D, stock) is the stock less the integral of F up to it."""
        _checks.independent(inputs)
        sales = 0.0
        for name, stock, price in zip(self.demands, self.stocks, self.prices, strict=True):
            sales += price * (stock - _quadrature.over_cdf(lambda f: f, inputs[name], -math.inf, stock))
        return {"profit": sales - self.cost * sum(self.stocks)}
