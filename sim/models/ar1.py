"""The first-order autoregressive process."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput
from sim.jit import jit
from sim.models import BuiltIn, _checks

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """X_1 to X_length of X_t = mu + alpha (X_{t-1} - mu) + noise_t, from X_0 = `initial` (Koksalan and Basoz 1991)."""

    mu: float
    alpha: float
    initial: float
    length: int

    def __post_init__(self) -> None:
        _checks.finite("mu", self.mu)
        _checks.finite("initial", self.initial)
        _checks.at_least("length", self.length, 1)
        if not abs(self.alpha) < 1:
            raise BadInput(f"params.alpha is {self.alpha}, which gives no steady state: set it between -1 and 1")

    def inputs(self) -> tuple[str, ...]:
        return ("noise",)

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, Floats]:
        noise = inputs["noise"].draw(self.length)
        return {"x": _series(noise, float(self.mu), float(self.alpha), float(self.initial))}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        return {"x": self.mu + inputs["noise"].mean / (1 - self.alpha)}


@jit
def _series(noise: Floats, mu: float, alpha: float, initial: float) -> Floats:
    series = np.empty(noise.size)
    deviation = initial - mu
    for t in range(noise.size):
        deviation = alpha * deviation + noise[t]
        series[t] = mu + deviation
    return series
