"""Distributions on 0, 1, 2, ..."""

from abc import abstractmethod

import numpy as np

from sim.arrays import Floats
from sim.inputs.base import Distribution, bisect

_TABLE = 1 << 14


class Counts(Distribution):
    @property
    def discrete(self) -> bool:
        return True

    @abstractmethod
    def _at_most(self, k: Floats) -> Floats: ...

    @abstractmethod
    def _log_mass(self, k: Floats) -> Floats: ...

    def _cdf(self, x: Floats) -> Floats:
        return np.where(x >= 0, self._at_most(np.floor(np.clip(x, 0, 1e18))), 0.0)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where((x >= 0) & (x == np.floor(x)), self._log_mass(x), -np.inf)

    def _ppf(self, u: Floats) -> Floats:
        top, highest = np.ceil(self.mean + 4 * self.variance**0.5 + 1), u.max(initial=0.0)
        while top < 1e18 and self._at_most(top) < highest:
            top *= 2
        if top > _TABLE:
            return bisect(self._cdf, u, np.zeros(u.shape), np.full(u.shape, top))
        return np.searchsorted(self._at_most(np.arange(top)), u).astype(np.float64)
