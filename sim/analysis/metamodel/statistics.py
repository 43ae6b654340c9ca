"""Measures of fit besides the lack-of-fit statistic, and their place in a bootstrap distribution."""

import math
from dataclasses import dataclass

import numpy as np

from sim.analysis.metamodel.fitting import Fit, apply
from sim.arrays import Floats

_LARGE_IS_BAD = frozenset({"f", "max_t", "mean_relative_error", "max_relative_error"})


@dataclass(frozen=True)
class Statistic:
    """An observed value against its bootstrap distribution under a valid metamodel.

    `critical` is the quantile that leaves alpha on the side of a bad fit. `p_value` is (1 + b) / (1 + B), where
    b of the B resamples fit at least as badly. An undefined value, as R-squared is for equal means, is NaN.
    """

    value: float
    distribution: Floats
    critical: float
    p_value: float


def locate(name: str, value: float, distribution: Floats, alpha: float) -> Statistic:
    """Place `value` among the resamples. A resample in which the statistic is undefined counts as a bad fit."""
    sign = 1.0 if name in _LARGE_IS_BAD else -1.0
    badness = np.sort(np.where(np.isnan(distribution), np.inf, sign * distribution))
    worse = int(np.count_nonzero(badness >= sign * value))
    p_value = math.nan if math.isnan(value) else (1 + worse) / (1 + badness.size)
    critical = sign * float(badness[-math.floor(alpha * (badness.size + 1) + 1e-9)])
    return Statistic(value, distribution, critical, p_value)


def measures(fit: Fit, origin: float = 0.0) -> dict[str, Floats]:
    """R-squared, its adjusted form, Pearson's rho, the cross-validation maximum t, and the relative errors.

    The first three compare the points' means with the predictions, unweighted: R^2 = 1 - SSE / SST, and the
    adjusted form is 1 - (1 - R^2)(n - 1) / (n - q). WLS and EGLS do not minimise SSE, so R^2 can be negative.
    A point's relative error is |mean - prediction| / |mean|, where `origin` is what was taken off the responses.
    """
    _, n, q = fit.basis.shape
    means = fit.means - fit.means.mean(axis=1, keepdims=True)
    fitted = fit.fitted - fit.fitted.mean(axis=1, keepdims=True)
    total = np.square(means).sum(axis=1)
    unexplained = _ratio(np.square(fit.means - fit.fitted).sum(axis=1), total)
    relative = _ratio(np.abs(fit.means - fit.fitted), np.abs(fit.means + origin))
    return {
        "r_squared": 1 - unexplained,
        "adjusted_r_squared": 1 - unexplained * (n - 1) / (n - q),
        "rho": _ratio((means * fitted).sum(axis=1), np.sqrt(total) * np.linalg.norm(fitted, axis=1)),
        "max_t": np.abs(prediction_t(fit)).max(axis=1),
        "mean_relative_error": relative.mean(axis=1),
        "max_relative_error": relative.max(axis=1),
    }


def prediction_t(fit: Fit) -> Floats:
    """Each point's error when it is predicted from the others, over that error's standard deviation.

    With P = V^-1 - V^-1 X (X' V^-1 X)^-1 X' V^-1 this is (P w)_i / sqrt(P_ii), so nothing is refitted. Under
    common random numbers the prediction is the best linear unbiased one, which uses the other points' residuals.
    A point that the others cannot predict, since the design is singular without it, gets 0.
    """
    if fit.whitening.ndim == 2:
        errors, variances = fit.errors, 1 - fit.leverage
        predictable = variances > 1e-13
    else:
        unexplained = fit.whitening - fit.basis @ (fit.basis.mT @ fit.whitening)
        errors, variances = apply(fit.whitening.mT, fit.errors), np.square(unexplained).sum(axis=1)
        predictable = variances > 1e-20 * np.square(fit.whitening).sum(axis=1)
    return errors / np.sqrt(np.where(predictable, variances, np.inf))


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.full_like(numerator, np.nan), where=denominator > 0)
