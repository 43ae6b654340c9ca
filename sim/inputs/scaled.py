"""An input whose values are all multiplied by one factor, as a scenario may ask."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.contract import InputDraw
from sim.stream import Stream


class Scaled(Distribution):
    """The distribution of `factor` times a value of `unscaled`."""

    def __init__(self, unscaled: Distribution, factor: float) -> None:
        self.unscaled, self.factor = unscaled, factor

    @property
    def family(self) -> str:
        # The formulas of queues ask whether an input is exponential, which scaling does not change.
        return "exponential" if self.unscaled.family == "exponential" else f"scaled {self.unscaled.family}"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"factor": self.factor, "unscaled": self.unscaled.parameters}

    @property
    def discrete(self) -> bool:
        return self.unscaled.discrete and self.factor == round(self.factor)

    @property
    def lowest(self) -> float:
        return self.factor * self.unscaled.lowest

    @property
    def mean(self) -> float:
        return self.factor * self.unscaled.mean

    @property
    def variance(self) -> float:
        return self.factor**2 * self.unscaled.variance

    def open(self, rng: Generator, common: bool) -> Stream:
        return _ScaledStream(self, rng, common)

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.factor * self.unscaled.sample(rng, size)

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return self.factor * self.unscaled.sample_smoothly(rng, size)

    def _cdf(self, x: Floats) -> Floats:
        return self.unscaled.cdf(x / self.factor)

    def _ppf(self, u: Floats) -> Floats:
        return self.factor * self.unscaled.ppf(u)

    def _logpdf(self, x: Floats) -> Floats:
        return self.unscaled.logpdf(x / self.factor) - (0.0 if self.unscaled.discrete else math.log(self.factor))


class _ScaledStream(Stream):
    """It records the values before they are scaled, so a run's luck is measured against the draw that was made."""

    def _values(self, size: int) -> Floats:
        unscaled = self._distribution.unscaled
        return unscaled.sample_smoothly(self._rng, size) if self.common else unscaled.sample(self._rng, size)

    def _shown(self, values: Floats) -> Floats:
        return np.multiply(values, self._distribution.factor)


def scaled(draw: InputDraw, factor: float) -> InputDraw:
    """`draw` with its values multiplied by `factor`. A kind of input that is no distribution has its own `scaled`."""
    if hasattr(draw, "scaled"):
        return draw.scaled(factor)
    if not isinstance(draw, Distribution) or draw.family in ("categorical", "bernoulli"):
        raise BadInput(f"the values of a {draw.family} input cannot be scaled; give the input that takes its place")
    return Scaled(draw, factor)
