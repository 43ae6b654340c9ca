"""Rank tests of independence, which hold for any distribution: trend, autocorrelation, and correlation of two columns.

Their p-values allow for skewness and ties, without which a rare 0/1 input would raise many false alarms.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sim.arrays import Floats

_FEWEST = 8
_LONGEST_LAG = 24
_SUMMED_LAGS = 10
_NO_SKEW = 1e-3


class Sign(NamedTuple):
    """A test's p-value, and the rank correlation behind it."""

    p_value: float
    correlation: float = 0.0
    lag: int = 0


NOTHING = Sign(1.0)


def ranks(values: Floats) -> Floats:
    """Midranks with mean 0 and variance 1, or zeros if all values are equal."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    centred = (counts.cumsum() - counts / 2)[index] - len(values) / 2
    return centred / (centred.std() or 1.0)


def _largest_jump(scores: Floats) -> float:
    return float(np.diff(np.unique(scores)).max())


def _two_sided(total: float, terms: int, skew: float, jump: float) -> float:
    """The p-value of a sum of `terms` with variance 1 each, by Pearson's type III curve.

    The sum moves in steps of up to `jump`, so half of that is taken off first.
    """
    z = max(abs(total) - jump / 2, 0.0) / np.sqrt(terms)
    skew *= np.sign(total)
    if skew < _NO_SKEW:
        return float(2 * special.ndtr(-z))
    shape = 4 / skew**2
    return min(float(2 * special.gammaincc(shape, shape + z * np.sqrt(shape))), 1.0)


def correlation(first: Floats, second: Floats) -> Sign:
    """Spearman's test."""
    a, b, n = ranks(first), ranks(second), len(first)
    if n < _FEWEST or not (a.any() and b.any()):
        return NOTHING
    skew = np.mean(a**3) * np.mean(b**3) / np.sqrt(n)
    return Sign(_two_sided(float(a @ b), n - 1, skew, _largest_jump(a) * _largest_jump(b)), float(a @ b) / n)


def trend(values: Floats) -> Sign:
    """Spearman's test against the order of the values, allowing for what they owe to the value before them."""
    n = len(values)
    scores, time = ranks(values), ranks(np.arange(n, dtype=np.float64))
    if n < _FEWEST or not scores.any():
        return NOTHING
    slope = float(scores @ time) / n
    rest = scores - slope * time
    lag_1 = max(float(rest[1:] @ rest[:-1] / (rest @ rest + 1e-9)), 0.0)
    return Sign(float(2 * special.ndtr(-abs(slope) * np.sqrt((n - 1) * (1 - lag_1) / (1 + lag_1)))), slope)


def autocorrelation(values: Floats) -> Sign:
    """The strongest of three signs, by Bonferroni's rule: at lag 1, at a longer lag, or over the first lags."""
    scores, n = ranks(values), len(values)
    if n < _FEWEST or not scores.any():
        return NOTHING
    lags = np.arange(1, min(_LONGEST_LAG, n // 4) + 1)
    # Under permutation each product has the mean -1 / (n - 1).
    totals = np.array([scores[lag:] @ scores[:-lag] for lag in lags]) + (n - lags) / (n - 1)
    lean, jump = np.mean(scores**3) ** 2, _largest_jump(scores) ** 2
    each = np.array(
        [_two_sided(t, n - lag, lean / np.sqrt(n - lag), jump) for t, lag in zip(totals, lags.tolist(), strict=True)]
    )
    each /= np.where(lags == 1, 0.6, 0.2 / (len(lags) - 1))
    summed = min(_SUMMED_LAGS, len(lags))
    terms = int(np.sum(n - lags[:summed]))
    # Three products whose lags form a triangle are not independent, which skews their sum.
    together = _two_sided(totals[:summed].sum(), terms, (lean + 3 * (summed - 1)) / np.sqrt(terms), jump) / 0.2
    strongest = int(each.argmin())
    return Sign(min(float(each.min()), together, 1.0), float(totals[strongest]) / n, strongest + 1)


def chance_of_being_sorted(values: Floats) -> float:
    """If the values only rise or only fall, the chance of that in a random order. Otherwise 1."""
    steps, counts = np.diff(values), np.unique(values, return_counts=True)[1]
    if not ((steps >= 0).all() or (steps <= 0).all()):
        return 1.0
    return min(2 * float(np.exp(special.gammaln(counts + 1).sum() - special.gammaln(len(values) + 1))), 1.0)
