"""The geometric distribution: the number of failures before the first success."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.families._counts import Counts
from sim.inputs.families._single import ProbabilityLikelihood
from sim.inputs.priors import BetaPrior
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Geometric(Counts):
    p: float

    @property
    def mean(self) -> float:
        return (1 - self.p) / self.p

    @property
    def variance(self) -> float:
        return self.mean / self.p

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.asarray(rng.geometric(self.p, size) - 1.0, float)

    def _at_most(self, k: Floats) -> Floats:
        return -np.expm1((k + 1) * np.log1p(-self.p))

    def _log_mass(self, k: Floats) -> Floats:
        return np.log(self.p) + special.xlog1py(k, -self.p)


def success_probability(spec: Spec, successes: float) -> float:
    """From either p or the mean number of failures."""
    if spec.either("p", "mean") == "mean":
        return successes / (successes + spec.number("mean", "positive"))
    if (p := spec.number("p", "probability")) == 0:
        raise BadInput(f"p of {spec.owner} must be above 0")
    return p


def build(spec: Spec) -> Geometric:
    spec.allow("p", "mean")
    return Geometric(success_probability(spec, 1.0))


class GeometricLikelihood(ProbabilityLikelihood):
    make = Geometric
    jeffreys = BetaPrior(0.0, 0.5)

    @property
    def outcomes(self) -> tuple[float, float]:
        return self.sample.n, self.sample.n * self.sample.mean

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        n = self.sample.n
        return [Geometric(n / (n + k)) for k in rng.negative_binomial(n, special.expit(theta[0]), count).tolist()]


LIKELIHOOD = GeometricLikelihood
