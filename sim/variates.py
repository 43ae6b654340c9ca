"""Variate generation on the hot path."""

import numpy as np

from sim.arrays import Floats


def exponential(rng: np.random.Generator, mean: float, size: int) -> Floats:
    """Draw what `rng.exponential(mean, size)` would."""
    return rng.exponential(mean, size)
