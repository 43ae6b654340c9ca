"""The Bernoulli distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.base import Distribution
from sim.inputs.families._counts import Counts
from sim.inputs.families._single import ProbabilityLikelihood
from sim.inputs.priors import BetaPrior
from sim.inputs.spec import Spec


@dataclass(repr=False, eq=False)
class Bernoulli(Counts):
    p: float

    @property
    def mean(self) -> float:
        return self.p

    @property
    def variance(self) -> float:
        return self.p * (1 - self.p)

    def _at_most(self, k: Floats) -> Floats:
        return np.where(k < 1, 1 - self.p, 1.0)

    def _log_mass(self, k: Floats) -> Floats:
        return np.log(np.where(k == 0, 1 - self.p, self.p * (k == 1)))

    def _ppf(self, u: Floats) -> Floats:
        return (u > 1 - self.p).astype(np.float64)


def build(spec: Spec) -> Bernoulli:
    spec.allow("p")
    return Bernoulli(spec.number("p", "probability"))


class BernoulliLikelihood(ProbabilityLikelihood):
    make = Bernoulli
    jeffreys = BetaPrior(0.5, 0.5)

    def check(self) -> None:
        super().check()
        if self.sample.points[-1] > 1:
            raise NoEstimate("the data have values other than 0 and 1")

    @property
    def outcomes(self) -> tuple[float, float]:
        return self.sample.n * self.sample.mean, self.sample.n * (1 - self.sample.mean)

    def refit(self, theta: Floats, rng: Generator, count: int) -> list[Distribution]:
        n = round(self.sample.n)
        return [Bernoulli(ones / n) for ones in rng.binomial(n, special.expit(theta[0]), count).tolist()]


LIKELIHOOD = BernoulliLikelihood
