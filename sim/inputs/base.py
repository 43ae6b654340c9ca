"""What every input distribution offers."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.inputs.contract import InputDraw
from sim.streams import Stream

NORMAL_RANGE = 2.563
"""The distance from a normal's 10% quantile to its 90% one, in standard deviations."""


class Distribution(InputDraw):
    """A univariate distribution. Constructors trust their arguments; `distribution` checks a user's.

    `_cdf`, `_logsf` and `_logpdf` broadcast over parameters given as columns, which is how a likelihood is evaluated
    at many parameter values at once.
    """

    @property
    def discrete(self) -> bool:
        return False

    @property
    def lowest(self) -> float:
        """The lower end of the support."""
        return 0.0

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def variance(self) -> float: ...

    def open(self, rng: Generator, common: bool) -> Stream:
        return Stream(self, rng, common)

    def features(self) -> Floats:
        """The mean, the standard deviation and the median."""
        return np.array([self.mean, np.sqrt(self.variance), self.ppf(np.array([0.5]))[0]])

    def sample(self, rng: Generator, size: int) -> Floats:
        """A new array of independent values."""
        return self.sample_smoothly(rng, size)

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        """Independent values that, for a given state of `rng`, are continuous in the parameters."""
        return self.ppf(rng.random(size))

    def cdf(self, x: ArrayLike) -> Floats:
        return _evaluate(self._cdf, x)

    def ppf(self, u: ArrayLike) -> Floats:
        """The least x with cdf(x) >= u."""
        return _evaluate(self._ppf, u)

    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density, or of the probability if the distribution is discrete."""
        return _evaluate(self._logpdf, x)

    def logsf(self, x: ArrayLike) -> Floats:
        """The logarithm of the chance of a value above x."""
        return _evaluate(self._logsf, x)

    def _logsf(self, x: Floats) -> Floats:
        return np.log1p(-self._cdf(x))

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _ppf(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _logpdf(self, x: Floats) -> Floats: ...


def _evaluate(function: Callable[[Floats], Floats], x: ArrayLike) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(function(np.asarray(x, dtype=np.float64)))[()]


def bisect(cdf: Callable[[Floats], Floats], u: Floats, low: Floats, high: Floats) -> Floats:
    """The least x in [low, high] with cdf(x) >= u, exact at jumps too.

    Doubles are ordered like their bit patterns, so halving the range of patterns ends in 64 steps.
    """

    def flip(bits: Any) -> Any:
        return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)

    below, above = (flip(np.asarray(end).view(np.int64)) for end in (low, high))
    for _ in range(64):
        middle = (below >> 1) + (above >> 1) + (below & above & 1)
        reached = cdf(flip(middle).view(np.float64)) >= u
        below, above = np.where(reached, below, np.minimum(middle + 1, above)), np.where(reached, middle, above)
    return flip(above).view(np.float64)
