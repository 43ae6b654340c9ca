"""Warnings about data that a model of independent, identically distributed values would misrepresent."""

import numpy as np
from scipy import special

from sim.arrays import Floats

_LEVEL = 0.005  # for each of three tests, so that about one i.i.d. sample in seventy is warned about


def about_order(data: Floats) -> list[str]:
    """Rank tests, which hold for any distribution: Spearman's for trend, and serial correlation at lag 1 or beyond."""
    n = len(data)
    values, index, counts = np.unique(data, return_inverse=True, return_counts=True)
    if n < 6 or len(values) == 1:
        return []
    steps = np.diff(data)
    log_chance = special.gammaln(counts + 1).sum() - special.gammaln(n + 1)
    if ((steps >= 0).all() or (steps <= 0).all()) and 2 * np.exp(log_chance) < _LEVEL:
        return [
            "The values are sorted, so whether they are i.i.d. cannot be checked. "
            "If they are clock times, set gaps: true."
        ]
    ranks = (counts.cumsum() - counts / 2)[index] - n / 2
    ranks /= np.sqrt(ranks @ ranks)
    time = np.arange(n) - (n - 1) / 2
    trend = ranks @ time / np.sqrt(time @ time)
    found = []
    if 2 * special.ndtr(-abs(trend) * np.sqrt(n - 1)) < _LEVEL:
        found.append(
            f"The data are not i.i.d.: they {'rise' if trend > 0 else 'fall'} over the rows (rank correlation "
            f"{trend:.2f}). Fit a period in which conditions are steady."
        )
    lags = np.arange(1, min(10, n // 5) + 1)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags])
    # The terms of Ljung and Box (1978), centred on their exact means under permutation.
    terms = (correlations + (n - lags) / (n * (n - 1))) ** 2 * n * (n + 2) / (n - lags)
    if min(special.chdtrc(1, terms[0]), special.chdtrc(len(lags), terms.sum())) < _LEVEL:
        found.append(
            f"The data are not i.i.d.: they are autocorrelated (rank correlation {correlations[terms.argmax()]:.2f} "
            f"at lag {lags[terms.argmax()]}). Intervals that assume independence may be too narrow."
        )
    return found
