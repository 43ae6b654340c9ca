"""The negative binomial distribution: the number of failures before the n-th success."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.inputs.families._counts import Counts
from sim.inputs.families.geometric import success_probability
from sim.inputs.likelihood import Likelihood
from sim.inputs.priors import GammaPrior
from sim.inputs.spec import Spec

_POISSON_LIMIT = 1e6


@dataclass(repr=False, eq=False)
class NegativeBinomial(Counts):
    n: float
    p: float

    @property
    def mean(self) -> float:
        return self.n * (1 - self.p) / self.p

    @property
    def variance(self) -> float:
        return self.mean / self.p

    def sample(self, rng: Generator, size: int) -> Floats:
        return rng.negative_binomial(self.n, self.p, size).astype(np.float64)

    def _at_most(self, k: Floats) -> Floats:
        return special.betainc(self.n, k + 1, self.p)

    def _log_mass(self, k: Floats) -> Floats:
        log_choices = -special.betaln(self.n, k + 1) - np.log(self.n + k)
        return log_choices + self.n * np.log(self.p) + special.xlog1py(k, -self.p)


def build(spec: Spec) -> NegativeBinomial:
    spec.allow("n", "p", "mean")
    n = spec.number("n", "positive")
    return NegativeBinomial(n, success_probability(spec, n))


class NegativeBinomialLikelihood(Likelihood):
    """theta = (log n, log mean).

    The likelihood levels off towards the Poisson as n grows, so n needs a proper prior: 1/sqrt(n) is standard
    exponential, which shrinks towards the simpler model in the manner of Simpson et al. (2017).
    """

    make = NegativeBinomial
    coordinates = (("n", "positive"), ("mean", "positive"))
    support = "counts"

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return np.exp(theta[0]), special.expit(theta[0] - theta[1])

    @property
    def start(self) -> Floats:
        mean = self.sample.mean
        return np.log([mean**2 / max(self.sample.sd**2 - mean, mean / self.sample.n**0.5), mean])

    def log_prior(self, theta: Floats) -> Floats:
        default = 0.0 if "n" in (self.prior or ()) else GammaPrior(1, 1).log_density(-theta[:, 0] / 2) - np.log(2)
        return super().log_prior(theta) + default

    def estimate(self) -> Floats:
        """The score for n has a root just when the variance exceeds the mean (Levin and Reeds 1977)."""
        from scipy.optimize import brentq

        sample = self.sample

        def score(t: float) -> float:
            n = np.exp(t)
            rise = sample.weights @ (special.digamma(sample.points + n) - special.digamma(n)) / sample.n
            return rise - np.log1p(sample.mean / n)

        top = np.log(_POISSON_LIMIT)
        inside = sample.sd**2 > sample.mean and score(top - 2) < 0
        return np.array([brentq(score, -30, top - 2) if inside else top, np.log(sample.mean)])


LIKELIHOOD = NegativeBinomialLikelihood
