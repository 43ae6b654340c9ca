"""One family fitted to one input's data."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import goodness, sampler
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate
from sim.inputs.latin import Variates, stratify
from sim.inputs.likelihood import Likelihood
from sim.inputs.peak import climb

SIGNIFICANCE = 0.05  # of the test of fit

_PREDICTIVE_DRAWS = 400
_STRATUM_DEPTH = 16


class SampleCandidate(Candidate):
    """A candidate whose fit to the values can be tested."""

    mle: Distribution

    @property
    @abstractmethod
    def fit_p_value(self) -> float:
        """Of a goodness-of-fit test that allows for estimation and rounding."""

    @abstractmethod
    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        """Posterior predictive p-values, by test quantity. Those near 0 or 1 show a lack of fit."""


class Parametric(SampleCandidate):
    """A family fitted to `ordered`. `likelihood` holds those data alone, and `trained` the training sample as well."""

    def __init__(self, family: str, ordered: Floats, likelihood: Likelihood, trained: Likelihood) -> None:
        self.ordered = ordered
        self.likelihood = likelihood
        self.trained = trained
        self._theta = likelihood.estimate()
        super().__init__(family, self.at(self._theta))

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        if count == 0:
            return []
        likelihood = self.trained
        with np.errstate(all="ignore"):
            if (closed := likelihood.conjugate()) is not None:
                return likelihood.distributions(closed.draw(Variates(rng, count, latin)))
            size = count * _STRATUM_DEPTH if latin else count
            theta, _, self.diagnostics = sampler.sample(likelihood.log_posterior, likelihood.peak, rng, size)
            return likelihood.distributions(stratify(theta, count, rng) if latin else theta)

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        with np.errstate(all="ignore"):
            return self.likelihood.refit(self._theta, rng, count) if count else []

    @property
    def theta(self) -> Floats:
        return self._theta.copy()

    @cached_property
    def covariance(self) -> Floats:
        if not self.likelihood.regular or not np.isfinite(self._theta).all():
            raise NoEstimate(f"this {self.family} fit has no information matrix; use a method that resamples")
        root = climb(self.likelihood.log_likelihood, self._theta, self.likelihood.spread).root
        return root @ root.T

    def at(self, theta: Floats) -> Distribution:
        return self.likelihood.distributions(np.asarray(theta, dtype=np.float64)[None])[0]

    @cached_property
    def fit_p_value(self) -> float:
        with np.errstate(all="ignore"):
            theta = self._theta if self.likelihood.regular else self.likelihood.peak.at
            return goodness.anderson_darling(self.likelihood, theta, self.ordered)

    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        return goodness.predictive(self.posterior(rng, _PREDICTIVE_DRAWS), self.ordered, self.likelihood.sample, rng)


def best_p_value(candidates: Sequence[SampleCandidate], enough: float = 1.0) -> float:
    """The highest p-value of the test of fit among the probable candidates, or the first that is `enough`."""
    highest = 0.0
    for one in candidates:
        if one.probability > 0 and highest < enough:
            highest = max(highest, one.fit_p_value)
    return highest
