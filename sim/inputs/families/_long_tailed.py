"""Distributions whose tail falls as a power, so that their moments may be infinite."""

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution

_SCORES = np.linspace(-3.7, 3.7, 37)  # normal scores, out to the level 0.9999
_LEVELS, _WEIGHTS = special.ndtr(_SCORES), special.softmax(-(_SCORES**2) / 2)


class LongTailed(Distribution):
    def features(self) -> Floats:
        """The mean and standard deviation without the last 0.01% of the tail, which are finite, and the median."""
        x = self.ppf(_LEVELS)
        mean = _WEIGHTS @ x
        return np.array([mean, np.sqrt(_WEIGHTS @ (x - mean) ** 2), x[len(x) // 2]])
