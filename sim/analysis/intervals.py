"""Confidence and credible intervals."""

import numpy as np
from scipy.special import stdtrit

from sim.arrays import Floats
from sim.errors import NoEstimate

Interval = tuple[float, float]


def successful(y: Floats) -> Floats:
    """The responses of the runs that did not fail, of which there must be two."""
    values = y[np.isfinite(y)]
    if len(values) < 2:
        raise NoEstimate("an interval needs at least 2 successful runs; raise reps or mend the failed runs")
    return values


def around(centre: float, variance: float, df: float, level: float) -> Interval:
    """centre +- t * sqrt(variance)."""
    half = float(stdtrit(df, (1 + level) / 2) * np.sqrt(variance))
    return centre - half, centre + half


def t_interval(values: Floats, level: float) -> Interval:
    """Student's interval for the mean of independent values."""
    return around(float(values.mean()), values.var(ddof=1) / len(values), len(values) - 1, level)


def percentile(values: Floats, level: float, weights: Floats | None = None) -> Interval:
    """Order statistics ceil(B a/2) and ceil(B (1 - a/2)) (Zouaoui and Wilson 2001, 10 and 18), or weighted ones."""
    order = np.argsort(values)
    cumulative = np.cumsum(np.ones(len(values)) if weights is None else weights[order])
    tails = np.array([1 - level, 1 + level]) / 2
    lower, upper = values[order[np.searchsorted(cumulative / cumulative[-1], tails - 1e-12)]]
    return float(lower), float(upper)


def prediction(values: Floats, level: float) -> Interval:
    """An interval that holds one more value with probability `level`.

    Order statistic k of B exceeds a new value with probability k / (B + 1), which fixes the ranks. Where there are
    too few values to reach that far into the tails, normal theory stands in.
    """
    count, tail = len(values), (1 - level) / 2
    if (count + 1) * tail < 1 - 1e-9:
        return around(float(values.mean()), values.var(ddof=1) * (1 + 1 / count), count - 1, level)
    lower, upper = np.quantile(values, [tail, 1 - tail], method="weibull")
    return float(lower), float(upper)


def satterthwaite(centre: float, variances: Floats, dfs: Floats, level: float) -> Interval:
    """A t interval whose variance is a sum of independent estimates (Zouaoui 2001, equation 4.45)."""
    total = float(variances.sum())
    if total == 0:
        return centre, centre
    return around(centre, total, 1 / float(np.sum((variances / total) ** 2 / dfs)), level)
