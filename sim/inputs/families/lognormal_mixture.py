"""A mixture of two lognormal distributions."""

import math
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

from sim import variates
from sim.arrays import Floats
from sim.inputs.families._gaussian import LOG_ROOT_2PI
from sim.inputs.families.lognormal import Lognormal
from sim.inputs.families.mixture import Mixture
from sim.inputs.likelihood import BLOCK, Likelihood
from sim.inputs.peak import Peak, climb
from sim.inputs.priors import BetaPrior, NormalPrior, Prior
from sim.inputs.spec import Spec

_SPLITS = np.array([[0.05], [0.25], [0.5], [0.75], [0.95]])


class LognormalMixture(Mixture):
    """`weight` is the first component's."""

    def __init__(self, weight: float, mu1: float, sigma1: float, mu2: float, sigma2: float) -> None:
        super().__init__((weight, 1 - weight), (Lognormal(mu1, sigma1), Lognormal(mu2, sigma2)))
        self._values = weight, mu1, sigma1, mu2, sigma2

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(dict(LIKELIHOOD.coordinates), self._values, strict=True))

    def sample(self, rng: Generator, size: int) -> Floats:
        weight, mu1, sigma1, mu2, sigma2 = self._values
        which = (rng.random(size) >= weight).astype(np.intp)
        x = variates.normal(rng, 0.0, 1.0, size)
        x *= np.array([sigma1, sigma2])[which]
        x += np.array([mu1, mu2])[which]
        return np.exp(x, out=x)


def build(spec: Spec) -> LognormalMixture:
    spec.allow(*dict(LIKELIHOOD.coordinates))
    return LognormalMixture(*(spec.number(name, domain) for name, domain in LIKELIHOOD.coordinates))


class LognormalMixtureLikelihood(Likelihood):
    """The components are labelled so that mu1 < mu2.

    A mixture's likelihood is unbounded and improper priors stay improper, so the default prior is a weak one on
    the data's own scale (after Richardson and Green 1997), and the estimate is the posterior mode.
    """

    make = LognormalMixture
    coordinates = (
        ("weight", "probability"),
        ("mu1", "real"),
        ("sigma1", "positive"),
        ("mu2", "real"),
        ("sigma2", "positive"),
    )
    needs = 6

    @property
    def proper(self) -> bool:
        return False

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return special.expit(theta[0]), theta[1], np.exp(theta[2]), theta[3], np.exp(theta[4])

    def default_priors(self) -> dict[str, Prior]:
        logs = self.sample.logs
        mu, log_sigma = NormalPrior(logs.mean, 2 * logs.sd), NormalPrior(math.log(logs.sd / 2), 0.8)
        return {"weight": BetaPrior(2, 2), "mu1": mu, "sigma1": log_sigma, "mu2": mu, "sigma2": log_sigma}

    def log_likelihood(self, theta: Floats) -> Floats:
        if not self.sample.exact:
            return super().log_likelihood(theta)
        logs, totals = self._condensed.logs, []
        for rows in np.array_split(theta, 1 + 4 * len(theta) * len(logs.points) // BLOCK):
            weight, mu1, sigma1, mu2, sigma2 = self.natural(*rows.T[:, :, None])
            density = np.exp(-0.5 * ((logs.points - mu1) / sigma1) ** 2) * (weight / sigma1)
            density += np.exp(-0.5 * ((logs.points - mu2) / sigma2) ** 2) * ((1 - weight) / sigma2)
            totals.append(np.log(density + 1e-300) @ logs.weights)
        return np.concatenate(totals) - logs.n * (logs.mean + LOG_ROOT_2PI)

    def _unlabelled(self, theta: Floats) -> Floats:
        return super().log_posterior(theta)

    def log_posterior(self, theta: Floats) -> Floats:
        return np.where(theta[:, 1] <= theta[:, 3], self._unlabelled(theta), -np.inf)

    @cached_property
    def start(self) -> Floats:
        """The best of several short EM runs (Dempster, Laird and Rubin 1977), each from a split of the data."""
        logs = self._condensed.logs
        y, w = logs.points, logs.weights / logs.n
        first = np.where(w.cumsum() - w / 2 < _SPLITS, 0.999, 0.001)
        for _ in range(25):
            shares = np.array([first, 1 - first]) * w + 1e-12
            weight = shares.sum(axis=2, keepdims=True)
            mu = (shares @ y)[..., None] / weight
            squares = (y - mu) ** 2
            variance = ((shares * squares).sum(axis=2, keepdims=True) + logs.sd**2 / (8 * logs.n)) / weight
            heights = np.log(weight) - (np.log(variance) + squares / variance) / 2
            first = special.expit(heights[0] - heights[1])
        log_sigma = np.log(variance) / 2
        trials = np.hstack((np.log(weight[0] / weight[1]), mu[0], log_sigma[0], mu[1], log_sigma[1]))
        return _labelled(trials[self._unlabelled(trials).argmax()])

    @property
    def spread(self) -> Floats:
        sd = self.sample.logs.sd
        return np.array([2, sd, 1, sd, 1]) / math.sqrt(self.sample.n)

    @cached_property
    def peak(self) -> Peak:
        peak = climb(self._unlabelled, self.start, self.spread)
        return peak if peak.at[1] <= peak.at[3] else climb(self._unlabelled, _labelled(peak.at), self.spread)

    def estimate(self) -> Floats:
        return self.peak.at


def _labelled(theta: Floats) -> Floats:
    return theta if theta[1] <= theta[3] else np.array([-theta[0], *theta[3:], *theta[1:3]])


LIKELIHOOD = LognormalMixtureLikelihood
