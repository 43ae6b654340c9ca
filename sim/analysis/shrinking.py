"""Taking simulation noise out of the spread of the draws' means."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, stdtrit

from sim.analysis.components import components, draw_means
from sim.arrays import Floats

_NEAREST_POLE = 0.98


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


def _signal_fraction(noise: float, count: int, level: float) -> float:
    """The width of an interval for a new draw's true response, over that of one for its noisy mean.

    `noise` is the share of the variance of `count` means that is noise. In the normal random-effects model, a new
    response is the grand mean plus N(0, sigma^2 + (sigma^2 + noise) / count). sigma^2 is integrated out under a flat
    prior, because plugging in its estimate, often zero when runs are noisy, under-covers.
    """
    df = count - 1
    reach = np.sqrt(max(1 + 12 * np.sqrt(2 / df) + 40 / df - noise, 12 * noise / np.sqrt(df)))
    sigma2 = ((np.arange(200) + 0.5) * reach / 200) ** 2
    log_weights = (np.log(sigma2) - df * (np.log(sigma2 + noise) + 1 / (sigma2 + noise))) / 2
    weights = np.exp(log_weights - log_weights.max())
    scales = np.sqrt(sigma2 + (sigma2 + noise) / count)
    halves = np.geomspace(scales[0] / 100, 6 * scales[-1], 120)
    half = np.interp((1 + level) / 2, ndtr(halves[:, None] / scales) @ weights / weights.sum(), halves)
    # Under the same prior and with no noise, the predictive distribution is Student's on count - 3 degrees of freedom.
    free = max(df - 2, 1)
    whole = stdtrit(free, (1 + level) / 2) * np.sqrt(df / free * (1 + 1 / count))
    return float(min(half / whole, 1.0))


def _bend(z: Floats) -> float:
    """The k at which log(1 + k z) has no skewness, or as little as it can, for standardised z."""
    from scipy.optimize import brentq

    side = 1.0 if np.mean(z**3) > 0 else -1.0

    def skewness(k: float) -> float:
        u = np.log1p(k * side * z) / k
        return float(np.mean((u - u.mean()) ** 3))

    least, most = 1e-6, _NEAREST_POLE / -(side * z).min()
    if skewness(least) <= 0 or skewness(most) >= 0:
        return side * (least if skewness(least) <= 0 else most)
    return side * brentq(skewness, least, most)


def without_noise(y: Floats, level: float) -> tuple[Floats, float]:
    """The draws' means, shrunk to the spread of their true responses, and the fraction of the spread that is kept.

    They shrink on the shifted logarithmic scale where they are symmetric, and keep their mean. On their own scale, a
    long tail would drag the short one, whose draws have little noise, too far in.
    """
    parts = components(y)
    if parts.total == 0 or parts.noise == 0 or len(parts.means) < 4:
        return parts.means, 1.0
    sd = np.sqrt(parts.total)
    k = _bend((parts.means - parts.mean) / sd)
    ratios = 1 + k * (parts.means - parts.mean) / sd
    counts = np.isfinite(y).sum(axis=1)
    noises = np.nanvar(y[counts > 1], axis=1, ddof=1) / counts[counts > 1]
    slopes = k / sd / ratios[counts[counts > 0] > 1]
    # The delta method overstates the noise near the logarithm's pole, so the smaller of the two shares counts.
    share = min(np.mean(noises * slopes**2) / np.log(ratios).var(ddof=1), parts.noise / parts.total)
    fraction = _signal_fraction(share, len(ratios), level)
    shrunk = ratios**fraction
    return parts.mean + sd * (shrunk / shrunk.mean() - 1) / k, fraction
