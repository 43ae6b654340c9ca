"""Taking simulation noise out of the spread of the draws' means."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, stdtrit

from sim.analysis.components import Components, draw_means
from sim.arrays import Floats


def shrinkage_factor(y: Floats, rng: Generator, resamples: int, confidence: float | None) -> float:
    """c = 1 - sqrt(max(0, 1 - sum(S2_b) / (R SS))) of Song, Lam and Barton, or its lower bootstrap limit."""
    y = y[np.isfinite(y).sum(axis=1) > 1]
    if len(y) < 2:
        return 0.0
    means, noise = draw_means(y), np.nanvar(y, axis=1, ddof=1) / np.isfinite(y).sum(axis=1)
    picks = np.arange(len(y))[None] if confidence is None else rng.integers(len(y), size=(resamples, len(y)))
    squares, blur = len(y) * means[picks].var(axis=1), noise[picks].sum(axis=1)
    ratio = np.divide(blur, squares, out=np.ones(len(picks)), where=squares > blur)
    return float(np.quantile(1 - np.sqrt(1 - ratio), 1 - (confidence or 1)))


def signal_fraction(parts: Components, level: float) -> float:
    """The width of an interval for a new draw's true response, over that of one for its noisy mean.

    In the normal random-effects model, a new response is the grand mean plus N(0, sigma^2 + (sigma^2 + v) / B), with
    v the noise in one draw's mean. The last term is the floor that simulation error sets. sigma is integrated out
    under a flat prior, because plugging in its estimate, often zero when runs are noisy, under-covers.
    """
    count, total = len(parts.means), parts.total
    if total == 0 or parts.noise == 0:
        return 1.0
    noise, df = parts.noise / total, count - 1
    reach = np.sqrt(max(1 + 12 * np.sqrt(2 / df) + 40 / df - noise, 12 * noise / np.sqrt(df)))
    sigma2 = ((np.arange(200) + 0.5) * reach / 200) ** 2
    log_weights = -df / 2 * (np.log(sigma2 + noise) + 1 / (sigma2 + noise))
    weights = np.exp(log_weights - log_weights.max())
    scales = np.sqrt(sigma2 + (sigma2 + noise) / count)
    halves = np.geomspace(scales[0] / 100, 6 * scales[-1], 120)
    half = np.interp((1 + level) / 2, ndtr(halves[:, None] / scales) @ weights / weights.sum(), halves)
    # Under the same prior and with no noise, the predictive distribution is Student's on B - 2 degrees of freedom.
    free = max(df - 1, 1)
    whole = stdtrit(free, (1 + level) / 2) * np.sqrt(df / free * (1 + 1 / count))
    return float(max(min(half / whole, 1.0), np.sqrt(1 / (count + 1))))
