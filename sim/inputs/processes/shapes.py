"""Two priors for how arrivals are shared among equal steps: as separate steps, or along a smooth curve.

Each is given `counts[group, step]`, and every group has shares of its own. Each has several settings of its prior, and
for each of them a `log_evidence`: the density of the arrival times, relative to that under one steady rate.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats

_STRENGTHS = 1 / np.geomspace(0.04, 2.5, 12) ** 2  # 1 / the squared coefficient of variation of the steps' rates
_REACHES = (0.04, 0.08, 0.16, 0.32, 0.64)  # shares of the hours over which a curve's rates stay alike
_HEIGHTS = (0.1, 0.2, 0.4, 0.8, 1.6)  # standard deviations of its log rate
_NEWTON_STEPS = 40
_CONVERGED = 1e-3


class Steps:
    """A symmetric Dirichlet prior. Its strength is unknown, so that noise is not taken for peaks."""

    def __init__(self, counts: Floats) -> None:
        self.counts = counts
        steps, totals, strength = counts.shape[1], counts.sum(axis=1), _STRENGTHS[:, None]
        each = special.gammaln(counts.ravel() + strength) - special.gammaln(strength)
        whole = special.gammaln(steps * strength) - special.gammaln(totals + steps * strength)
        self.log_evidence = each.sum(axis=1) + whole.sum(axis=1) + totals.sum() * np.log(steps)

    def central(self) -> Floats:
        """shares[setting, group, step] at the middle of the posterior."""
        weights = self.counts + _STRENGTHS[:, None, None]
        return weights / weights.sum(axis=2, keepdims=True)

    def draw(self, rng: Generator, setting: int) -> Floats:
        """shares[group, step] from the posterior."""
        weights = rng.standard_gamma(self.counts + _STRENGTHS[setting])
        return weights / weights.sum(axis=1, keepdims=True)


@cache
def _prior_roots(steps: int, circular: bool) -> Floats:
    """For each setting, the Cholesky factor of Matern's covariance with smoothness 5/2."""
    apart = np.abs(np.subtract.outer(np.arange(steps), np.arange(steps))) / steps
    if circular:
        apart = np.sin(np.pi * apart) / np.pi
    roots = []
    for reach, height in product(_REACHES, _HEIGHTS):
        x = np.sqrt(5) * apart / reach
        roots.append(height * np.linalg.cholesky((1 + x + x**2 / 3) * np.exp(-x) + 1e-8 * np.eye(steps)))
    return np.array(roots)[:, None]


class Curve:
    """A Gaussian process prior on the log rates. If `circular`, the last step is next to the first.

    The posterior and the evidence are Laplace's approximation (Rasmussen and Williams 2006, section 3.4), in terms of
    the standard normals z that give the log rates as `root @ z`.
    """

    def __init__(self, counts: Floats, circular: bool) -> None:
        self.counts = counts
        steps, roots, totals = counts.shape[1], _prior_roots(counts.shape[1], circular), counts.sum(axis=1)[:, None]
        z = np.zeros((len(roots), len(counts), steps, 1))
        for _ in range(_NEWTON_STEPS):
            shares = special.softmax(roots @ z, axis=2)
            centred = roots - shares.mT @ roots
            curvature = np.eye(steps) + (centred * shares * totals[..., None]).mT @ centred
            change = np.linalg.solve(curvature, centred.mT @ counts[..., None] - z)
            largest = np.abs(centred @ change).max(axis=2, keepdims=True)
            z += change / np.maximum(largest, 1.0)
            if largest.max() < _CONVERGED:
                break
        self._logs = special.log_softmax(roots @ z, axis=2)[..., 0]
        self._centred, self._factor = centred, np.linalg.cholesky(curvature)
        self._spreads: dict[int, Floats] = {}
        fit = counts * (self._logs + np.log(steps)) - z[..., 0] ** 2 / 2
        self.log_evidence = np.sum(fit - np.log(self._factor.diagonal(axis1=2, axis2=3)), axis=(1, 2))

    def central(self) -> Floats:
        """shares[setting, group, step] at the posterior's mode."""
        return np.exp(self._logs)

    def draw(self, rng: Generator, setting: int) -> Floats:
        """shares[group, step] from the posterior."""
        if setting not in self._spreads:
            self._spreads[setting] = np.linalg.solve(self._factor[setting], self._centred[setting].mT).mT
        spread = self._spreads[setting]
        noise = (spread @ rng.standard_normal((*self.counts.shape, 1)))[..., 0]
        # A normal overstates the upper tail of a log rate. This shift gives the rate the mean that a gamma would.
        weights = np.exp(self._logs[setting] + noise - np.sum(spread**2, axis=2) / 2)
        return weights / weights.sum(axis=1, keepdims=True)
