"""Truths that a sample cannot rule out, and that are harder on an interval than its best-fitting family.

Each differs from the sample only where it has a few values, so it matters less as the sample grows.
"""

from collections.abc import Callable

import numpy as np

from sim.arrays import Floats
from sim.inputs.base import NORMAL_RANGE, Distribution
from sim.inputs.contract import InputDraw
from sim.inputs.empirical import Empirical, weighted_edf

HEAVY_TAIL = "heavy_tail"
OUTLIERS = "outliers"

MEANINGS = {
    HEAVY_TAIL: "the data's own shape, with a Pareto tail",
    OUTLIERS: "the fitted family, with rare values that are far larger",
}

_TAIL_VALUES, _LARGEST_TAIL = 10, 0.2  # of a sample, and as a share of it
_TAIL_SHAPE = 1 / 3  # that of a Lomax(3): the variance is finite, and the skewness is not
_OUTLYING_VALUES, _MOST_OUTLYING = 2, 0.05  # so one sample in seven has none
_OUTLYING_SDS = 10.0
_RAREST = 1e-10


def own_shape(values: Floats, discrete: bool) -> Empirical:
    """The distribution of `values`. Unless they are counts it runs between them, so that its samples have no ties."""
    ordered, n = np.sort(values), len(values)
    if discrete:
        return weighted_edf(ordered, np.ones(n))
    lowest = max(2 * ordered[0] - ordered[1], 0.0 if ordered[0] >= 0 else -np.inf)
    levels = np.concatenate(([0.0], (np.arange(n) + 0.5) / n, [1.0]))
    return Empirical(np.concatenate(([lowest], ordered, ordered[-1:])), levels)


def _tabulated(exceeded: Callable[[Floats], Floats], like: Distribution) -> Empirical:
    """The distribution in which `exceeded(s)` is passed with probability s.

    Amounts are scaled to the mean of `like`, so that the load on a system stays what it was. Counts stay whole.
    """
    rare = np.geomspace(_RAREST, 0.25, 400)
    above = np.unique(np.concatenate((rare, np.arange(1, 2000) / 2000, 1 - rare)))[::-1]
    levels = np.concatenate(([0.0], 1 - above[1:-1], [1.0]))
    if like.discrete:
        counts, places = np.unique(np.rint(exceeded((above[1:] + above[:-1]) / 2)), return_inverse=True)
        return weighted_edf(counts, np.bincount(places, np.diff(levels)))
    table = Empirical(exceeded(above), levels)
    keeps_mean = like.lowest >= 0 and np.isfinite(like.mean)
    return Empirical(table.knots * like.mean / table.mean, levels) if keeps_mean else table


def heavy_tail(shape: Distribution, n: int) -> Empirical:
    """`shape`, with a generalised Pareto tail of the same mean where a sample of `n` has its largest values."""
    share = min(_TAIL_VALUES / n, _LARGEST_TAIL)
    start = float(shape.ppf(1 - share))
    excess = float(shape.ppf(1 - share * (np.arange(2000) + 0.5) / 2000).mean()) - start

    def exceeded(above: Floats) -> Floats:
        tail = start + excess * (1 - _TAIL_SHAPE) / _TAIL_SHAPE * ((above / share) ** -_TAIL_SHAPE - 1)
        return np.where(above < share, tail, shape.ppf(1 - above))

    return _tabulated(exceeded, shape)


def _ordinary_sd(shape: Distribution) -> float:
    """The standard deviation, without what outliers add to it."""
    central = float(np.ptp(shape.ppf([0.1, 0.9]))) / NORMAL_RANGE
    return central or float(np.sqrt(shape.variance))


def outliers(fitted: Distribution, sd: float, n: int) -> Empirical:
    """`fitted`, with an exponential amount added to values so rare that a sample of `n` often has none."""
    share = min(_OUTLYING_VALUES / n, _MOST_OUTLYING)

    def exceeded(above: Floats) -> Floats:
        return fitted.ppf(1 - above) + _OUTLYING_SDS * sd * np.maximum(np.log(share / above), 0.0)

    return _tabulated(exceeded, fitted)


def truths(fitted: Distribution, shape: Distribution, n: int) -> dict[str, InputDraw]:
    """Both truths, for `n` values with this `shape`, to which `fitted` is the best fit."""
    return {HEAVY_TAIL: heavy_tail(shape, n), OUTLIERS: outliers(fitted, _ordinary_sd(shape), n)}
