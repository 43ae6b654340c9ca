"""Empirical distributions, as in section 2.2 of Barton and Schruben (2001)."""

from functools import cache, cached_property, lru_cache
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sim import kernels, variates
from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.spec import unknown

Positions = Literal["a", "b", "c"]
Interpolation = Literal["step", "linear"]

_SAVING = 40  # nanoseconds for each value that a kernel looks up


@cache
def _kernels() -> ModuleType:
    from sim.kernels import lookup

    return lookup


class Empirical(Distribution):
    """Piece i has probability levels[i + 1] - levels[i], where the levels rise from 0 to 1.

    It is an atom at knots[i] for a step function, and else is spread evenly from knots[i] to knots[i + 1].
    `even` promises that all pieces are equally probable.
    """

    def __init__(self, knots: Floats, levels: Floats, even: bool = False) -> None:
        self.knots = knots
        self.levels = levels
        self.even = even

    @property
    def family(self) -> str:
        return "empirical"

    @property
    def discrete(self) -> bool:
        return len(self.knots) < len(self.levels)

    @property
    def lowest(self) -> float:
        return float(self.knots[0])

    @property
    def ordinates(self) -> Floats:
        """The distribution function at the ordered observations."""
        return self.levels[1:] if self.discrete else self.levels[1:-1]

    @property
    def parameters(self) -> dict[str, Any]:
        return {"n": len(self.ordinates), "mean": self.mean}

    def _ends(self) -> tuple[Floats, Floats]:
        return (self.knots, self.knots) if self.discrete else (self.knots[:-1], self.knots[1:])

    @cached_property
    def mean(self) -> float:
        low, high = self._ends()
        return float((self.levels[1:] - self.levels[:-1]) @ (low + high)) / 2

    @cached_property
    def variance(self) -> float:
        low, high = self._ends()
        return float(np.diff(self.levels) @ (((low + high) / 2 - self.mean) ** 2 + (high - low) ** 2 / 12))

    @cached_property
    def _guide(self) -> Ints:
        return _kernels().guide_table(self.levels)

    def _invert_in_numpy(self, u: Floats) -> Floats:
        knots, levels = self.knots, self.levels
        if self.even:
            position = u * (len(levels) - 1)
            i = np.minimum(position.astype(np.int64), len(levels) - 2)
            return knots[i] if self.discrete else knots[i] + (position - i) * (knots[i + 1] - knots[i])
        i = np.searchsorted(levels[1:-1], u)
        if self.discrete:
            return knots[i]
        share = np.divide(u - levels[i], levels[i + 1] - levels[i], out=np.zeros(len(u)), where=u != levels[i])
        return knots[i] + share * (knots[i + 1] - knots[i])

    def _invert(self, u: Floats) -> Floats:
        if not kernels.pays(_SAVING * len(u)):
            return self._invert_in_numpy(u).astype(np.float64, copy=False)
        if self.even:
            _kernels().invert_even(u, self.knots, self.discrete)
        else:
            _kernels().invert_guided(u, self.knots, self.levels, self._guide)
        return u

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return self._invert(variates.uniform(rng, size))

    def _ppf(self, u: Floats) -> Floats:
        inside = (u >= 0) & (u <= 1)
        if self.discrete:
            return np.where(inside, self.knots[np.searchsorted(self.levels[1:-1], u)], np.nan)
        return np.where(inside, self._invert(np.where(inside, u, 0.0).ravel()).reshape(u.shape), np.nan)

    def _cdf(self, x: Floats) -> Floats:
        if self.discrete:
            return self.levels[np.searchsorted(self.knots, x, side="right")]
        return np.interp(x, self.knots, self.levels, left=0.0)

    def _logpdf(self, x: Floats) -> Floats:
        after = np.searchsorted(self.knots, x, side="right")
        if self.discrete:
            return np.log(self.levels[after] - self.levels[np.searchsorted(self.knots, x)])
        return np.log(np.concatenate(([0.0], np.diff(self.levels) / np.diff(self.knots), [0.0]))[after])


def _knots(data: ArrayLike, interpolation: Interpolation) -> Floats:
    x = np.array(data, dtype=np.float64)
    if x.ndim != 1 or x.size == 0:
        raise BadInput("an empirical distribution needs a list of at least one value")
    x.sort()
    if interpolation == "step":
        return x
    if interpolation != "linear":
        raise unknown("interpolation", interpolation, ("step", "linear"))
    knots = np.empty(x.size + 2)
    knots[1:-1] = x
    knots[0] = 0.0 if x[0] >= 0 else 2 * x[0] - x[min(1, x.size - 1)]
    knots[-1] = 2 * knots[-2] - knots[-3]
    return knots


@lru_cache(maxsize=16)
def _levels(n: int, positions: Positions, step: bool) -> Floats:
    if positions not in ("a", "b", "c"):
        raise unknown("positions", positions, "abc")
    ordinates = (np.arange(1, n + 1) - 0.5 * (positions == "c")) / (n + (positions == "b"))
    return np.concatenate(([0.0], ordinates[:-1] if step else ordinates, [1.0]))


def edf(data: ArrayLike, positions: Positions = "b", interpolation: Interpolation = "linear") -> Empirical:
    """F(x_i) = i/n (a), i/(n + 1) (b) or (i - 1/2)/n (c).

    A step function gives x_n whatever probability is left. The linear one adds x_{n+1} = 2 x_n - x_{n-1}, and
    x_0 = 0, or 2 x_1 - x_2 if there are negative data.
    """
    knots = _knots(data, interpolation)
    step = interpolation == "step"
    levels = _levels(len(knots) - (0 if step else 2), positions, step)
    return Empirical(knots, levels, even=positions == ("a" if step else "b"))


def randomised_edf(data: ArrayLike, rng: Generator, interpolation: Interpolation = "linear") -> Empirical:
    """F(x_i) is the i-th of n ordered uniforms, which is Beta(i, n - i + 1) as the true F(X_(i)) is."""
    knots = _knots(data, interpolation)
    step = interpolation == "step"
    spacings = rng.standard_exponential(len(knots) + (2 if step else 0))
    spacings[0] = 0.0
    levels = spacings.cumsum()
    levels /= levels[-1]
    if step:
        levels = levels[:-1]
        levels[-1] = 1.0
    return Empirical(knots, levels)


def weighted_edf(sorted_data: ArrayLike, weights: ArrayLike) -> Empirical:
    """Atoms at ascending values, with probabilities in proportion to `weights`."""
    knots = np.array(sorted_data, dtype=np.float64)
    levels = np.zeros(len(knots) + 1)
    np.asarray(weights, dtype=np.float64).cumsum(out=levels[1:])
    if not 0 < levels[-1] < np.inf:
        raise BadInput("the weights of an empirical distribution must have a finite sum above 0")
    levels /= levels[-1]
    return Empirical(knots, levels)
