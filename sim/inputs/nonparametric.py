"""The candidates that assume no family."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs import censoring
from sim.inputs.base import Distribution
from sim.inputs.candidate import SampleCandidate
from sim.inputs.empirical import Empirical, edf, weighted_edf
from sim.inputs.recording import Flags


def _exponentials(rng: Generator, count: int, n: int, latin: bool) -> Floats:
    """`count` rows of `n` weights, which once divided by their sum are Dirichlet."""
    if not latin:
        return rng.standard_exponential((count, n))
    strata = rng.permuted(np.tile(np.arange(count), (n, 1)), axis=1).T
    return -np.log1p(-(strata + rng.random((count, n))) / count)


def averaged_draws(candidates: list[SampleCandidate], rng: Generator, count: int) -> list[Distribution]:
    """Posterior draws from the candidates, in proportion to their probabilities and in random order."""
    shares = rng.multinomial(count, [one.probability for one in candidates])
    draws = [draw for one, share in zip(candidates, shares.tolist(), strict=True) for draw in one.posterior(rng, share)]
    return [draws[i] for i in rng.permutation(count)]


class _Untestable(SampleCandidate):
    @property
    def fit_p_value(self) -> float:
        return 1.0

    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        return {}


class Nonparametric(_Untestable):
    """The data themselves. The posterior is the Bayesian bootstrap (Rubin 1981)."""

    def __init__(self, ordered: Floats, pooled: Floats) -> None:
        super().__init__("empirical", edf(ordered, "a", "step"))
        self._ordered = ordered
        self._pooled = pooled

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        levels = np.zeros((count, len(self._pooled) + 1))
        _exponentials(rng, count, len(self._pooled), latin).cumsum(axis=1, out=levels[:, 1:])
        levels /= levels[:, -1:].copy()
        return [Empirical(self._pooled, row) for row in levels]

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        x = self._ordered
        return [edf(x[rng.integers(len(x), size=len(x))], "a", "step") for _ in range(count)]


class Reconstructed(_Untestable):
    """The Bayesian bootstrap of values that are censored (Lo 1993), or that are known only through their rounding.

    Each draw takes one of the `versions` of the true values, and gives the Kaplan-Meier estimate under random weights.
    What that leaves beyond the last value follows the tail of a draw from the `guides`, which are fitted families.
    """

    def __init__(self, versions: list[Floats], ended: Flags, guides: list[SampleCandidate]) -> None:
        orders = [np.lexsort((~ended, values)) for values in versions]
        self._versions = [(values[order], ended[order]) for values, order in zip(versions, orders, strict=True)]
        self._guides = guides if not all(flags[-1] for _, flags in self._versions) else []
        super().__init__("empirical", self._estimate(0, np.ones(len(ended)), self._best_guide))

    @property
    def _best_guide(self) -> Distribution | None:
        return self._guides[0].mle if self._guides else None

    @cached_property
    def unseen(self) -> float:
        """The share of the distribution that lies beyond the last value."""
        ended = self._versions[0][1]
        return censoring.kaplan_meier(ended, np.ones(len(ended)))[1]

    def _estimate(self, version: int, weights: Floats, guide: Distribution | None) -> Empirical:
        values, ended = self._versions[version]
        if ended.all():
            return weighted_edf(values, weights)
        masses, left = censoring.kaplan_meier(ended, weights)
        if left == 0:
            return weighted_edf(values[ended], masses[ended])
        atoms, shares = censoring.tail(guide, values[-1]) if guide else (values[-1:], np.ones(1))
        return weighted_edf(np.concatenate((values[ended], atoms)), np.concatenate((masses[ended], left * shares)))

    def _estimates(self, weights: Floats, rng: Generator) -> list[Distribution]:
        count = len(weights)
        versions = rng.integers(len(self._versions), size=count).tolist()
        guides = averaged_draws(self._guides, rng, count) if self._guides else [None] * count
        return list(map(self._estimate, versions, weights, guides))

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        return self._estimates(_exponentials(rng, count, len(self._versions[0][0]), latin), rng)

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        n = len(self._versions[0][0])
        # The trace of weight keeps someone at risk when a resample leaves out the last values.
        return self._estimates(rng.multinomial(n, np.full(n, 1 / n), count).astype(np.float64) + 1e-12, rng)
