"""Resampled data with one more value, past the largest that was seen."""

import math
from functools import cached_property

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.empirical import Empirical

_HEAVIEST_TAIL = 0.7


class Tail:
    """Values past the largest of `ordered`: Pareto, with Hill's (1975) index from the top sqrt(n) of them."""

    def __init__(self, ordered: Floats) -> None:
        self.origin = min(float(ordered[0]), 0.0)
        sizes = ordered[ordered > self.origin] - self.origin
        top = sizes[-math.isqrt(len(sizes)) - 1 :]
        self.largest = float(ordered[-1]) - self.origin
        self.index = min(float(np.log(top[1:] / top[0]).mean()), _HEAVIEST_TAIL) if len(top) > 1 else 0.0

    def at(self, exponentials: Floats) -> Floats:
        """The values that are passed with probabilities exp(-`exponentials`)."""
        return self.origin + self.largest * np.exp(self.index * exponentials)


class Extended(Empirical):
    """`value` with probability `share`, and else a value of the step function `base`.

    Most of these draws are never run, so the table is made only when it is needed.
    """

    even = False

    def __init__(self, base: Empirical, value: float, share: float) -> None:
        self.base, self.value, self.share = base, value, share

    @cached_property
    def _place(self) -> int:
        return int(self.base.knots.searchsorted(self.value))

    @cached_property
    def knots(self) -> Floats:  # type: ignore[override]
        return np.concatenate((self.base.knots[: self._place], [self.value], self.base.knots[self._place :]))

    @cached_property
    def levels(self) -> Floats:  # type: ignore[override]
        levels = (1 - self.share) * self.base.levels
        return np.concatenate((levels[: self._place + 1], levels[self._place : -1] + self.share, [1.0]))


def extended(draws: list[Empirical], data: Floats, whole: bool, chance: float, rng: Generator) -> list[Empirical]:
    """The `draws` of the Bayesian bootstrap of `data`, each with this `chance` of one more value, as if observed.

    Data with negative values have two ends, of which a draw extends one. `whole` keeps counts whole.
    """
    ordered, count = np.sort(data), len(draws)
    weights, reaches = rng.standard_exponential((2, count))
    values = Tail(ordered).at(reaches)
    if ordered[0] < 0:
        values = np.where(rng.random(count) < 0.5, values, -Tail(-ordered[::-1]).at(reaches))
    shares = np.where(rng.random(count) < chance, weights / (weights + len(ordered)), 0.0)
    each = zip(draws, (np.ceil(values) if whole else values).tolist(), shares.tolist(), strict=True)
    return [Extended(draw, value, share) if share else draw for draw, value, share in each]
