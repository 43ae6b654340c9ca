"""One family fitted to one input's data."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import goodness, sampler
from sim.inputs.base import Distribution
from sim.inputs.empirical import edf, weighted_edf
from sim.inputs.latin import Variates, stratify
from sim.inputs.model import Model
from sim.inputs.peak import climb

_PREDICTIVE_DRAWS = 400
_STRATUM_DEPTH = 16


class Candidate(ABC):
    """`probability` is 0 outside Occam's window. `log_evidence` is 0 when there was nothing to compare.

    `diagnostics` describes the sampler's latest call.
    """

    def __init__(self, family: str, ordered: Floats, mle: Distribution) -> None:
        self.family = family
        self.mle = mle
        self.probability = 1.0
        self.log_evidence = 0.0
        self.diagnostics: dict[str, Any] = {"sampler": "exact"}
        self._ordered = ordered

    def __repr__(self) -> str:
        return f"Candidate({self.mle!r}, probability={self.probability:.3g})"

    @abstractmethod
    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        """Draws from the posterior: independent, or with `latin` a Latin hypercube."""

    @abstractmethod
    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        """The bootstrap: fits to samples of the data's size drawn from `mle`."""

    @property
    @abstractmethod
    def theta(self) -> Floats:
        """The maximum likelihood estimate on an unbounded scale."""

    @property
    @abstractmethod
    def covariance(self) -> Floats:
        """The inverse of the observed information for `theta`."""

    @abstractmethod
    def at(self, theta: Floats) -> Distribution: ...

    @property
    @abstractmethod
    def fit_p_value(self) -> float:
        """Of a goodness-of-fit test that allows for estimation and rounding."""

    @abstractmethod
    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        """Posterior predictive p-values, by test quantity. Those near 0 or 1 show a lack of fit."""


class Parametric(Candidate):
    """`model` holds the data alone, and `trained` the training sample as well."""

    def __init__(self, family: str, ordered: Floats, model: Model, trained: Model) -> None:
        self.model = model
        self.trained = trained
        self._theta = model.estimate()
        super().__init__(family, ordered, self.at(self._theta))

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        if count == 0:
            return []
        model = self.trained
        with np.errstate(all="ignore"):
            if (closed := model.conjugate()) is not None:
                return model.distributions(closed.draw(Variates(rng, count, latin)))
            size = count * _STRATUM_DEPTH if latin else count
            theta, _, self.diagnostics = sampler.sample(model.log_posterior, model.peak, rng, size)
            return model.distributions(stratify(theta, count, rng) if latin else theta)

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        with np.errstate(all="ignore"):
            return self.model.refit(self._theta, rng, count) if count else []

    @property
    def theta(self) -> Floats:
        return self._theta.copy()

    @cached_property
    def covariance(self) -> Floats:
        if not self.model.regular or not np.isfinite(self._theta).all():
            raise NoEstimate(f"this {self.family} fit has no information matrix; use a method that resamples")
        root = climb(self.model.log_likelihood, self._theta, self.model.spread).root
        return root @ root.T

    def at(self, theta: Floats) -> Distribution:
        return self.model.distributions(np.asarray(theta, dtype=np.float64)[None])[0]

    @cached_property
    def fit_p_value(self) -> float:
        with np.errstate(all="ignore"):
            theta = self._theta if self.model.regular else self.model.peak.at
            return goodness.anderson_darling(self.model, theta, self._ordered)

    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        return goodness.predictive(self.posterior(rng, _PREDICTIVE_DRAWS), self._ordered, self.model.sample, rng)


class Nonparametric(Candidate):
    """The data themselves. The posterior is the Bayesian bootstrap (Rubin 1981)."""

    def __init__(self, ordered: Floats, pooled: Floats) -> None:
        super().__init__("empirical", ordered, edf(ordered, "a", "step"))
        self._pooled = pooled

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Distribution]:
        x = self._pooled
        if latin:
            strata = rng.permuted(np.tile(np.arange(count), (len(x), 1)), axis=1).T
            return [weighted_edf(x, -np.log1p(-(row + rng.random(len(x))) / count)) for row in strata]
        return [weighted_edf(x, rng.standard_exponential(len(x))) for _ in range(count)]

    def refit(self, rng: Generator, count: int) -> list[Distribution]:
        x = self._ordered
        return [edf(x[rng.integers(len(x), size=len(x))], "a", "step") for _ in range(count)]

    @staticmethod
    def _no_parameters() -> NoEstimate:
        return NoEstimate("an empirical distribution has no parameters; use a method that resamples")

    @property
    def theta(self) -> Floats:
        raise self._no_parameters()

    @property
    def covariance(self) -> Floats:
        raise self._no_parameters()

    def at(self, theta: Floats) -> Distribution:
        raise self._no_parameters()

    @property
    def fit_p_value(self) -> float:
        return 1.0

    def predictive_p_values(self, rng: Generator) -> dict[str, float]:
        return {}
