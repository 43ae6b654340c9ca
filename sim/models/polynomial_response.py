"""A polynomial with correlated errors (Kleijnen, Feelders and Cheng 1998, section 4)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from sim.errors import BadInput
from sim.models import BuiltIn, _checks

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


_LOGNORMAL_MEAN = math.sqrt(math.e)
_LOGNORMAL_SD = math.sqrt(math.e * (math.e - 1))


@dataclass(frozen=True)
class Model(BuiltIn):
    """y = polynomial(x) + sd(x) e(x), where e has mean 0, variance 1 and `correlation` between any two points.

    A run draws the errors of all points and uses one, so runs that share a generator are correlated.
    The paper gives `correlation` for the responses. Lognormal errors are standardised exp(Z), whose correlation is
    (e^r - 1) / (e - 1) if the Z have r, so the Z are given r = log(1 + (e - 1) correlation).
    """

    uses_rng: ClassVar[bool] = True

    x: float
    points: tuple[float, ...]
    coefficients: tuple[float, ...]
    sd: tuple[float, ...]
    correlation: float
    errors: Literal["normal", "lognormal"]

    def __post_init__(self) -> None:
        for name in ("points", "coefficients", "sd"):
            if not getattr(self, name):
                raise BadInput(f"params.{name} is empty: list at least one number")
            for value in getattr(self, name):
                _checks.finite(name, value)
        if len(set(self.points)) < len(self.points):
            raise BadInput(f"params.points is {list(self.points)}: list each point once")
        if self.x not in self.points:
            raise BadInput(f"params.x is {self.x}: set it to one of params.points, {list(self.points)}")
        if len(self.sd) != len(self.points):
            raise BadInput(f"params.sd has {len(self.sd)} values: give one for each of the {len(self.points)} points")
        _checks.at_least("sd", min(self.sd), 0)
        lowest = -1 / max(len(self.points) - 1, 1)
        if self.errors == "lognormal":
            lowest = math.expm1(lowest) / (math.e - 1)
        if not lowest <= self.correlation <= 1:
            raise BadInput(f"params.correlation is {self.correlation}: set it between {lowest:.3g} and 1")

    def inputs(self) -> tuple[str, ...]:
        return ()

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        assert rng is not None
        index, own, shared = self._loadings
        normals = rng.standard_normal(len(self.points)).tolist()
        error = own * normals[index] + shared * math.fsum(normals)
        if self.errors == "lognormal":
            error = (math.exp(error) - _LOGNORMAL_MEAN) / _LOGNORMAL_SD
        return {"y": self._mean + self.sd[index] * error}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        return {"y": self._mean}

    @cached_property
    def _mean(self) -> float:
        return math.fsum(coefficient * self.x**power for power, coefficient in enumerate(self.coefficients))

    @cached_property
    def _loadings(self) -> tuple[int, float, float]:
        """The index of x, and a and b in the square root aI + b11' of the correlation matrix of the Z."""
        n = len(self.points)
        r = math.log1p((math.e - 1) * self.correlation) if self.errors == "lognormal" else self.correlation
        own = math.sqrt(max(1 - r, 0))
        return self.points.index(self.x), own, (math.sqrt(max(1 + (n - 1) * r, 0)) - own) / n
