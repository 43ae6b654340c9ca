"""Families with one parameter and a gamma or beta conjugate prior."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.likelihood import Conjugate, Likelihood
from sim.inputs.priors import BetaPrior, part
from sim.inputs.spec import Spec


def belief(spec: Spec, hyperparameters: tuple[str, str], *names: str) -> tuple[str, Spec]:
    """The parameter that a prior speaks of, and what it says. Bare hyperparameters speak of the first name."""
    spec.allow(*hyperparameters, *names)
    if any(name in spec and not isinstance(spec.values[name], Mapping) for name in hyperparameters):
        for name in hyperparameters:
            spec.number(name, "positive")
        return names[0], spec
    name = spec.either(*names)
    spec.allow(name)
    return name, part(spec, name)


class OneParameter(Likelihood):
    needs = 1

    @property
    def proper(self) -> bool:
        return self.prior is not None


class ProbabilityLikelihood(OneParameter):
    """theta = logit p. The prior Beta(a, b) gives Beta(a + successes, b + failures)."""

    coordinates = (("p", "probability"),)
    support = "counts"
    jeffreys: ClassVar[BetaPrior]

    @property
    @abstractmethod
    def outcomes(self) -> tuple[float, float]:
        """The numbers of successes and failures."""

    @classmethod
    def read_prior(cls, spec: Spec) -> BetaPrior:
        return BetaPrior.read(belief(spec, ("a", "b"), "p")[1])

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return (special.expit(theta[0]),)

    @property
    def start(self) -> Floats:
        return -np.diff(np.log(np.add(self.outcomes, 0.5)))

    def log_prior(self, theta: Floats) -> Floats:
        return (self.prior or self.jeffreys).log_density(theta[:, 0])

    def estimate(self) -> Floats:
        return -np.diff(np.log(self.outcomes))

    def conjugate(self) -> Conjugate:
        prior = self.prior or self.jeffreys
        a, b = prior.a + self.outcomes[0], prior.b + self.outcomes[1]
        log_integral = prior.log_constant - BetaPrior(a, b).log_constant
        return Conjugate(log_integral, lambda draw: special.logit(draw.beta(a, b))[:, None])
