"""Summaries of an output series, for antithetic bias reduction (Koksalan and Basoz 1991)."""

import numpy as np

from sim.arrays import Floats


def lag1(series: Floats) -> float:
    """The sample lag-1 autocorrelation, 0 for a constant series."""
    centred = series - series.mean()
    squares = float(np.sum(centred * centred))
    return float(np.sum(centred[1:] * centred[:-1])) / squares if squares else 0.0


def jackknife_lag1(series: Floats) -> float:
    """Quenouille's two-halves jackknife, 2 r - (r_1 + r_2) / 2, which removes the bias of order 1/m."""
    if len(series) < 4:
        return lag1(series)
    half = len(series) // 2
    return 2 * lag1(series) - (lag1(series[:half]) + lag1(series[half:])) / 2


def balancing_weight(correlation: Floats, length: int) -> Floats:
    """w* = 2 / (1 - gamma(m)), equation 4, which cancels the start-up bias of an AR(1) process."""
    return 2 / (1 - correlation * (1 - correlation**length) / (length * (1 - correlation)))
