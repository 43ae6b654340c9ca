"""The posterior of how many arrivals a day brings, and of how much days differ.

A day's count is Poisson with mean m L, where its level L is gamma with mean 1 and shape r = 1 / cv^2. So the count is
negative binomial. For N arrivals in D days and a prior near Jeffreys's, m / (m + r) is Beta(N + a, D r) given r, and
the evidence for r has a closed form.
"""

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats, Ints
from sim.inputs.latin import Variates

_CVS = np.concatenate(([0.0], np.geomspace(0.01, 2.0, 80)))
_SHAPES = 1 / np.maximum(_CVS, 1e-4) ** 2  # so small a cv stands for none
_ALIKE = 0.75  # the prior probability that days differ by chance alone
_TYPICAL_CV = 0.25  # otherwise the mean of cv, whose prior is exponential


def _log_prior() -> Floats:
    masses = _CVS[1:] * np.exp(-_CVS[1:] / _TYPICAL_CV)
    return np.log(np.concatenate(([_ALIKE], (1 - _ALIKE) * masses / masses.sum())))


class Volume:
    """`totals[d]` arrivals came on day d, and days with the same number in `groups` have the same mean."""

    def __init__(self, totals: Floats, groups: Ints) -> None:
        self._days = np.bincount(groups)
        self.means = np.bincount(groups, totals) / self._days
        # The groups share half an arrival of prior, so that their number adds none.
        self._arrivals = np.bincount(groups, totals) + 0.5 / len(self._days)
        r = _SHAPES[:, None]
        values, repeats = np.unique(totals, return_counts=True)
        evidence = (special.gammaln(values + r) - special.gammaln(r)) @ repeats
        evidence += special.betaln(self._arrivals, self._days * r).sum(axis=1) + 0.5 * np.log(_SHAPES)
        self.comparable = len(totals) > len(self._days)
        """Whether any two days have the same mean, so that their difference can be seen."""
        self._chances = special.softmax(evidence + _log_prior()) if self.comparable else 1.0 * (_CVS == 0)

    @property
    def probability_of_levels(self) -> float:
        """That days differ by more than chance."""
        return float(self._chances[1:].sum())

    def cv(self, quantile: float) -> float:
        return float(_CVS[np.searchsorted(self._chances.cumsum(), quantile)])

    def draw(self, rng: Generator, count: int, latin: bool) -> tuple[Floats, Floats]:
        """`count` draws of cv, and of means[draw, group]."""
        picks = rng.choice(len(_CVS), count, p=self._chances)
        variates, r = Variates(rng, count, latin), _SHAPES[picks, None]
        arrivals = np.column_stack([variates.gamma(shape) for shape in self._arrivals])
        # The mean level of the observed days. Its floor keeps the mean finite when a few days differ wildly.
        exposure = np.maximum(rng.standard_gamma(self._days * r) / r, 0.05 * self._days)
        return _CVS[picks], arrivals / exposure
