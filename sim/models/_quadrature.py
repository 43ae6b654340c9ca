"""Numerical integration over any distribution, be it discrete, bimodal or heavy-tailed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats

if TYPE_CHECKING:
    from sim.inputs import Distribution

Function = Callable[[Floats], Floats]

# The five-point Lobatto rule on [0, 1]. Its nodes include both ends, so no jump can hide beside one.
_NODES = 0.5 + 0.5 * np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
# Off centre, so that the errors from evenly spaced jumps do not cancel.
_SPLIT = math.sqrt(2) - 1
_TOLERANCE = 1e-12
_MOST_PANELS = 1_000_000

_TAIL = 2.0 ** np.arange(-45, -5)
_LEVELS: Floats = np.concatenate((_TAIL, np.arange(1, 32) / 32, 1 - _TAIL[::-1]))


def over_cdf(function: Function, distribution: Distribution, low: float, high: float) -> float:
    """The integral of function(F(x)) from `low` to `high`. An infinite limit stands for the far end of that tail."""
    knots = np.concatenate((distribution.ppf(_LEVELS), [low, high]))
    knots = np.unique(np.clip(knots[np.isfinite(knots)], low, high))
    if knots.size < 2:
        return 0.0
    values, weights = _rule(lambda x: function(distribution.cdf(x)), knots)
    return float((values * weights).sum())


def mean(survival: Function, distributions: Sequence[Distribution]) -> float:
    """The mean of a variable that passes x with probability survival(x), within these distributions' range."""
    knots = np.concatenate([distribution.ppf(_LEVELS) for distribution in distributions])
    knots = np.unique(knots[np.isfinite(knots)])
    if knots.size < 2:
        return float(knots[0])
    values, weights = _rule(survival, knots)
    return float(knots[0] + (values * weights).sum())


def nodes(distribution: Distribution) -> tuple[Floats, Floats]:
    """Values and probabilities that stand in for `distribution` in the expectation of a smooth function."""
    values, weights = _rule(distribution.ppf, _LEVELS)
    distinct, which = np.unique(values, return_inverse=True)
    return distinct, np.bincount(which, weights).astype(float)


def _rule(function: Function, knots: Floats) -> tuple[Floats, Floats]:
    """The values and weights of a composite rule. Each panel is split until that no longer changes its integral."""

    def evaluate(lows: Floats, highs: Floats) -> tuple[Floats, Floats, Floats]:
        widths = (highs - lows)[:, None]
        values = function((lows[:, None] + widths * _NODES).ravel()).reshape(-1, _NODES.size)
        return values, widths * _WEIGHTS, (values * widths * _WEIGHTS).sum(axis=1)

    lows, highs = knots[:-1], knots[1:]
    wholes = evaluate(lows, highs)[2]
    tolerance = _TOLERANCE * max(np.abs(wholes).sum(), 1e-3 * abs(np.median(knots)))
    kept_values, kept_weights = [], []
    while lows.size:
        cuts = lows + _SPLIT * (highs - lows)
        lows, highs = np.concatenate((lows, cuts)), np.concatenate((cuts, highs))
        values, weights, parts = evaluate(lows, highs)
        rough = np.tile(np.abs(parts[: cuts.size] + parts[cuts.size :] - wholes) > tolerance, 2)
        rough &= lows.size < _MOST_PANELS
        kept_values.append(values[~rough].ravel())
        kept_weights.append(weights[~rough].ravel())
        lows, highs, wholes = lows[rough], highs[rough], parts[rough]
    return np.concatenate(kept_values), np.concatenate(kept_weights)
