"""Right-censored values, which had not ended when the record stopped."""

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.recording import Flags

_TAIL_LEVELS = np.linspace(1, 0, 65) ** 2  # survival beyond the limit; the steps shorten where the values grow fast


def kaplan_meier(ended: Flags, weights: Floats) -> tuple[Floats, float]:
    """The probability of each value, and what is left beyond the last (Kaplan and Meier 1958).

    The values are in ascending order. Among equal ones, those that ended come first.
    """
    at_risk = weights[::-1].cumsum()[::-1]
    survival = np.cumprod(1 - np.where(ended, weights / at_risk, 0.0))
    return -np.diff(survival, prepend=1.0), float(survival[-1])


def beyond(distribution: Distribution, limit: float | Floats, shares: Floats) -> Floats:
    """The points that these `shares` of the values above `limit` exceed."""
    x = distribution.ppf(1 - np.exp(distribution.logsf(limit)) * shares)
    return np.where(np.isfinite(x), np.maximum(x, limit), limit)


def tail(distribution: Distribution, limit: float) -> tuple[Floats, Floats]:
    """Ascending atoms that stand for the distribution above `limit`, and their probabilities."""
    return beyond(distribution, limit, (_TAIL_LEVELS[1:] + _TAIL_LEVELS[:-1]) / 2), -np.diff(_TAIL_LEVELS)


def limits(values: Floats, censored: Flags, weights: Floats, rng: Generator, shape: tuple[int, ...]) -> Floats:
    """New times at which the record stops, from the Kaplan-Meier estimate of their distribution (Efron 1981)."""
    order = np.lexsort((censored, values))
    masses, _ = kaplan_meier(censored[order], weights[order])
    return np.append(values[order], np.inf)[np.searchsorted(masses.cumsum(), rng.random(shape), side="right")]
