"""The Bezier distribution of Wagner and Wilson (1996), whose distribution function follows control points."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.families._bounded import FlexibleIntervalLikelihood
from sim.inputs.spec import Spec, number

_DEGREE = 10  # of a fitted curve
_MOST_POINTS = 100
_GRID = (1 - np.cos(np.linspace(0, np.pi, 513))) / 2
_NEWTON_STEPS = 4


def _curve(controls: Sequence[Any], t: Floats) -> Floats:
    """The sum of C(d, j) t^j (1 - t)^(d - j) controls[j], by Horner's rule."""
    rest, power, total = 1 - t, np.ones(np.shape(t)), controls[0] + 0 * t
    for j, control in enumerate(controls[1:], start=1):
        power *= t
        total *= rest
        total += math.comb(len(controls) - 1, j) * control * power
    return total


def _slope(controls: Sequence[Any], t: Floats) -> Floats:
    return (len(controls) - 1) * _curve([after - before for before, after in pairwise(controls)], t)


def _inverse(controls: Sequence[float], values: Floats) -> Floats:
    """The t at which a rising curve has these values: Newton's method within the cells of a table."""
    table = np.maximum.accumulate(_curve(controls, _GRID))
    cell = np.searchsorted(table, values).clip(1, len(_GRID) - 1)
    t = np.asarray(np.interp(values, table, _GRID))
    for _ in range(_NEWTON_STEPS):
        move = np.nan_to_num((values - _curve(controls, t)) / _slope(controls, t))
        t = np.clip(t + move, _GRID[cell - 1], _GRID[cell])
    return t


@cache
def _gauss_legendre(nodes: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(nodes)
    return (points + 1) / 2, weights / 2


class Bezier(Distribution):
    """As t runs from 0 to 1, the curve with the controls `x` gives a value, and that with `p` its probability."""

    def __init__(self, x: Sequence[Any], p: Sequence[Any]) -> None:
        self.x = x
        self.p = p

    @property
    def parameters(self) -> dict[str, Any]:
        return {"x": [float(value) for value in self.x], "p": [float(value) for value in self.p]}

    @property
    def lowest(self) -> float:
        return self.x[0]

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        """Values and weights with the exact first two moments."""
        t, weights = _gauss_legendre(2 * len(self.x))
        return _curve(self.x, t), weights * _slope(self.p, t)

    @property
    def mean(self) -> float:
        values, weights = self._atoms
        return float(weights @ values)

    @property
    def variance(self) -> float:
        values, weights = self._atoms
        return float(weights @ (values - self.mean) ** 2)

    def sample(self, rng: Generator, size: int) -> Floats:
        """t is a mixture of betas, whose weights are the rises of `p`."""
        piece = np.searchsorted(self.p[1:-1], rng.random(size), side="right")
        return _curve(self.x, rng.beta(piece + 1, len(self.p) - 1 - piece))

    def _position(self, x: Floats) -> Floats:
        return _inverse(self.x, x)

    def _speed(self, t: Floats) -> Floats:
        return _slope(self.x, t)

    def _cdf(self, x: Floats) -> Floats:
        return np.clip(_curve(self.p, self._position(x)), 0, 1)

    def _ppf(self, u: Floats) -> Floats:
        return _curve(self.x, _inverse(self.p, u))

    def _logpdf(self, x: Floats) -> Floats:
        t = self._position(x)
        return np.where((x >= self.x[0]) & (x <= self.x[-1]), np.log(_slope(self.p, t) / self._speed(t)), -np.inf)


class _Even(Bezier):
    """With evenly spaced `x`, the value is linear in t. `rises` are the steps of `p`."""

    def __init__(self, low: float, high: float, *rises: float) -> None:
        levels = np.cumsum([0 * rises[0], *rises], axis=0)
        super().__init__(list(np.linspace(low, high, len(levels))), list(levels / levels[-1]))

    def _position(self, x: Floats) -> Floats:
        return np.clip((x - self.x[0]) / (self.x[-1] - self.x[0]), 0, 1)

    def _speed(self, t: Floats) -> Floats:
        return self.x[-1] - self.x[0]


def build(spec: Spec) -> Bezier:
    spec.allow("x", "p")
    x = [number("each x of bezier", value) for value in spec.items("x")]
    p = [number("each p of bezier", value, "probability") for value in spec.items("p")]
    if len(x) != len(p) or not 2 <= len(x) <= _MOST_POINTS:
        raise BadInput(f"x and p of bezier must be equally long, with 2 to {_MOST_POINTS} control points")
    if x != sorted(x) or x[0] == x[-1]:
        raise BadInput("x of bezier must rise from the least value to the greatest")
    if p != sorted(p) or p[0] != 0 or p[-1] != 1:
        raise BadInput("p of bezier must rise from 0 to 1")
    return Bezier(x, p)


class BezierLikelihood(FlexibleIntervalLikelihood):
    """The control points are evenly spaced, which makes the density a Bernstein polynomial (Petrone 1999).

    theta ends with the logarithms of the rises over the middle one. The rises have a uniform Dirichlet prior.
    """

    make = _Even
    needs = _DEGREE + 2

    @staticmethod
    def _rises(log_ratios: Floats) -> Floats:
        weights = np.exp(np.insert(log_ratios, _DEGREE // 2, 0.0, axis=0))
        return weights / weights.sum(axis=0)

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return *super().natural(*theta), *self._rises(np.array(theta[2:]))

    @cached_property
    def _histogram(self) -> Floats:
        flat = self.sample.flat
        return np.histogram(flat.points, _DEGREE, weights=flat.weights)[0] + 1

    @cached_property
    def start(self) -> Floats:
        gap, logs = min(0.3, 3 / math.sqrt(self.sample.n)), np.log(self._histogram)
        log_ratios = np.delete(logs - logs[_DEGREE // 2], _DEGREE // 2)
        return np.array([self.place(gap * self.sample.sd), math.log(gap), *log_ratios])

    @property
    def spread(self) -> Floats:
        return np.array([0.3, 0.3, *np.delete(self._histogram, _DEGREE // 2) ** -0.5])

    def log_prior(self, theta: Floats) -> Floats:
        return super().log_prior(theta) + np.log(self._rises(theta.T[2:])).sum(axis=0) + math.lgamma(_DEGREE)


LIKELIHOOD = BezierLikelihood
