"""What a sample's mean and standard deviation say of the true ones.

They are sufficient for the normal, whose posterior has a closed form. For a skewed family they are not, and their
likelihood has no formula. There the draws are fiducial (Hannig, Iyer, Lai and Lee 2016): draw the n uniforms behind a
sample, and solve for the distribution that turns them into the mean and the sd that were seen. For the normal that
gives the usual posterior.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution, bisect
from sim.inputs.families.exponential import Exponential
from sim.inputs.families.gamma import Gamma
from sim.inputs.families.lognormal import Lognormal
from sim.inputs.families.negative_binomial import NegativeBinomial
from sim.inputs.families.normal import Normal
from sim.inputs.families.poisson import Poisson
from sim.inputs.families.weibull import Weibull

_SCORES = np.linspace(-7, 7, 281)  # the normal scores to which a sample's values are rounded
_LARGEST_SIZE = 10**6  # a larger sample counts as this, or the rounding would outweigh its error
_SHAPES = 41
_WIDEST = 3.5  # the log of the largest ratio of the true coefficient of variation to the sample's
_SMALLEST = 1e-30


def _gamma(mean: Floats, sd: Floats) -> list[Distribution]:
    return list(map(Gamma, ((mean / sd) ** 2).tolist(), (sd * sd / mean).tolist()))


def _lognormal(mean: Floats, sd: Floats) -> list[Distribution]:
    variance = np.log1p((sd / mean) ** 2)
    return list(map(Lognormal, (np.log(mean) - variance / 2).tolist(), np.sqrt(variance).tolist()))


def _weibull(mean: Floats, sd: Floats) -> list[Distribution]:
    """1 + cv^2 = Gamma(1 + 2 r) / Gamma(1 + r)^2, which rises with r = 1 / shape."""

    def log_ratio(r: Floats) -> Floats:
        return special.gammaln(1 + 2 * r) - 2 * special.gammaln(1 + r)

    r = bisect(log_ratio, np.log1p((sd / mean) ** 2), np.full(len(mean), 1e-7), np.full(len(mean), 100.0))
    return list(map(Weibull, (1 / r).tolist(), (mean / special.gamma(1 + r)).tolist()))


def _negative_binomial(mean: Floats, sd: Floats) -> list[Distribution]:
    """A variance below the mean is taken to equal it, which is the Poisson limit."""
    p = np.minimum(mean / sd**2, 1 - 1e-6)
    return list(map(NegativeBinomial, (mean * p / (1 - p)).tolist(), p.tolist()))


MATCHED: dict[str, Callable[[Floats, Floats], list[Distribution]]] = {
    "gamma": _gamma,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "normal": lambda mean, sd: list(map(Normal, mean.tolist(), sd.tolist())),
    "negative_binomial": _negative_binomial,
    "exponential": lambda mean, _: list(map(Exponential, mean.tolist())),
    "poisson": lambda mean, _: list(map(Poisson, mean.tolist())),
}
"""For each family, its distributions with these means and standard deviations."""

MEAN_ONLY = ("exponential", "poisson")
"""The families in which the mean fixes the standard deviation."""


def _score_chances() -> Floats:
    edges = np.concatenate(([-np.inf], (_SCORES[1:] + _SCORES[:-1]) / 2, [np.inf]))
    return np.diff(special.ndtr(edges))


class Fiducial:
    """Draws of the true mean and sd of a `family` of positive values, after `n` values with this `mean` and `sd`.

    A sample is kept as the counts of its normal scores on a grid, so the cost does not depend on n.
    """

    def __init__(self, family: str, mean: float, sd: float, n: int) -> None:
        self._family, self._mean, self._n = family, mean, min(n, _LARGEST_SIZE)
        self._log_cv = math.log(sd / mean)
        # The shapes that are tried lie closest where the solutions are.
        scale = 1 / math.sqrt(self._n)
        self._tried = self._log_cv + scale * np.sinh(np.linspace(-1, 1, _SHAPES) * math.asinh(_WIDEST / scale))

    @cached_property
    def _quantiles(self) -> Floats:
        """[shape, score], each for a mean of 1."""
        shapes = MATCHED[self._family](np.ones(_SHAPES), np.exp(self._tried))
        return np.maximum([shape.ppf(special.ndtr(_SCORES)) for shape in shapes], _SMALLEST)

    def _sampled(self, rng: Generator, count: int) -> tuple[Floats, Floats]:
        """The logs of the mean and of the coefficient of variation of `count` samples, under each shape."""
        shares = rng.multinomial(self._n, _score_chances(), count) / self._n
        medians = self._quantiles[:, len(_SCORES) // 2]
        distances = self._quantiles - medians[:, None]
        # einsum does not call BLAS, whose sums depend on the number of threads.
        first, second = (np.einsum("ik,jk->ij", shares, distances**power) for power in (1, 2))
        variances = np.maximum((second - first**2) * self._n / (self._n - 1), _SMALLEST**2)
        log_means = np.log(np.maximum(medians + first, _SMALLEST))
        return log_means, np.log(variances) / 2 - log_means

    def draw(self, rng: Generator, count: int) -> Floats:
        """Rows of a mean and a standard deviation."""
        rows = np.empty((count, 2))
        for row, log_means, log_cvs in zip(rows, *self._sampled(rng, count), strict=True):
            log_cv = np.interp(self._log_cv, np.maximum.accumulate(log_cvs), self._tried)
            mean = self._mean / math.exp(np.interp(log_cv, self._tried, log_means))
            row[:] = mean, mean * math.exp(log_cv)
        return rows
