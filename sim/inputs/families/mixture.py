"""A finite mixture of any distributions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution, bisect
from sim.inputs.spec import Spec, distribution


class Mixture(Distribution):
    def __init__(self, weights: Sequence[float], components: Sequence[Distribution]) -> None:
        self.weights = weights
        self.components = components

    @property
    def _parts(self) -> list[tuple[float, Distribution]]:
        return list(zip(self.weights, self.components, strict=True))

    @property
    def parameters(self) -> dict[str, Any]:
        return {"components": [{"weight": w, "family": one.family, **one.parameters} for w, one in self._parts]}

    @property
    def discrete(self) -> bool:
        return all(one.discrete for one in self.components)

    @property
    def lowest(self) -> float:
        return min(one.lowest for one in self.components)

    @property
    def mean(self) -> float:
        return sum(w * one.mean for w, one in self._parts)

    @property
    def variance(self) -> float:
        mean = self.mean
        return sum(w * (one.variance + (one.mean - mean) * (one.mean - mean)) for w, one in self._parts)

    def sample(self, rng: Generator, size: int) -> Floats:
        x = rng.random(size)
        level, below, chosen = 0.0, np.zeros(size, dtype=bool), []
        for weight in self.weights[:-1]:
            level += weight
            before, below = below, x < level
            chosen.append(np.flatnonzero(below ^ before))
        for rows, one in zip([*chosen, np.flatnonzero(~below)], self.components, strict=True):
            x[rows] = one.sample(rng, len(rows))
        return x

    def _cdf(self, x: Floats) -> Floats:
        return np.minimum(sum(w * one._cdf(x) for w, one in self._parts), 1.0)

    def _logsf(self, x: Floats) -> Floats:
        return np.logaddexp.reduce([np.log(w) + one._logsf(x) for w, one in self._parts])

    def _ppf(self, u: Floats) -> Floats:
        each = np.array([one._ppf(u) for one in self.components])
        return bisect(self._cdf, u, each.min(axis=0), each.max(axis=0))

    def _logpdf(self, x: Floats) -> Floats:
        return np.logaddexp.reduce([np.log(w) + one._logpdf(x) for w, one in self._parts])


def build(spec: Spec) -> Mixture:
    spec.allow("components")
    weights, components = [], []
    for index, item in enumerate(spec.items("components"), start=1):
        component = Spec(f"mixture component {index}", item)
        weights.append(component.number("weight", "positive"))
        try:
            components.append(distribution(component.without("weight").values))
        except BadInput as error:
            raise BadInput(f"{component.owner}: {error}") from None
    if abs(sum(weights) - 1) > 0.011:
        raise BadInput(f"the weights of a mixture must add up to 1, not {sum(weights):g}")
    return Mixture([weight / sum(weights) for weight in weights], components)
