"""Near-independent draws from a posterior that has no closed form, and its integral."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs.peak import LogDensity, Peak

_DF = 6
_POOL = 200
_PARTICLES = 1000


class Draws(NamedTuple):
    theta: Floats
    log_integral: float
    diagnostics: dict[str, Any]


@dataclass
class Student:
    """A multivariate t proposal."""

    centre: Floats
    root: Floats

    @classmethod
    def matching(cls, theta: Floats, weights: Floats | None = None) -> "Student":
        covariance = np.atleast_2d(np.cov(theta.T, aweights=weights, ddof=0))
        try:
            return cls(np.average(theta, axis=0, weights=weights), np.asarray(np.linalg.cholesky(covariance), float))
        except np.linalg.LinAlgError:
            raise NoEstimate("its posterior is too irregular to sample") from None

    def draw(self, rng: Generator, count: int) -> Floats:
        z = rng.standard_normal((count, len(self.centre))) * np.sqrt(_DF / rng.chisquare(_DF, (count, 1)))
        return self.centre + z @ self.root.T

    def log_density(self, theta: Floats) -> Floats:
        d = len(self.centre)
        z = (theta - self.centre) @ np.linalg.inv(self.root).T
        constant = math.lgamma((_DF + d) / 2) - math.lgamma(_DF / 2) - d / 2 * math.log(_DF * math.pi)
        return constant - np.log(self.root.diagonal()).sum() - (_DF + d) / 2 * np.log1p((z * z).sum(axis=1) / _DF)


def log_mean_exp(values: Floats) -> float:
    top = values.max()
    return float(top + np.log(np.exp(values - top).mean())) if np.isfinite(top) else float(top)


def efficiency(log_weights: Floats) -> float:
    """The effective sample size as a share of the actual one (Kong 1992)."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.mean() ** 2 / (weights * weights).mean())


def sample(f: LogDensity, peak: Peak, rng: Generator, count: int) -> Draws:
    """Rejection sampling from a t at the mode where that fits well, and tempering where it does not."""
    proposal = Student(peak.at, peak.root)
    return reject(f, proposal, rng, count) or temper(f, proposal, rng, count)


def reject(f: LogDensity, proposal: Student, rng: Generator, count: int) -> Draws | None:
    """Rejection sampling, with the largest ratio seen as the bound (Caffo, Booth and Davison 2002)."""
    theta, ratio, threshold = np.empty((0, len(proposal.centre))), np.empty(0), np.empty(0)
    size = max(_POOL, 2 * count)
    while True:
        fresh = proposal.draw(rng, size)
        theta = np.concatenate((theta, fresh))
        ratio = np.concatenate((ratio, f(fresh) - proposal.log_density(fresh)))
        threshold = np.concatenate((threshold, rng.standard_exponential(size)))
        accepted = theta[ratio.max() - ratio < threshold]
        rate = len(accepted) / len(theta)
        if rate < 0.04:
            return None
        if len(accepted) >= count:
            diagnostics = {"sampler": "rejection", "acceptance": rate, "efficiency": efficiency(ratio)}
            return Draws(accepted[:count], log_mean_exp(ratio), diagnostics)
        size = math.ceil(1.2 * (count - len(accepted)) / rate) + 20


def temper(f: LogDensity, start: Student, rng: Generator, count: int) -> Draws:
    """Sequential Monte Carlo along start^(1 - t) f^t, for t from 0 to 1 (Del Moral, Doucet and Jasra 2006)."""

    def logs(theta: Floats) -> Floats:
        return np.array([start.log_density(theta), f(theta)])

    size = max(_PARTICLES, count)
    theta = start.draw(rng, size)
    values = logs(theta)
    if np.isfinite(values[1]).mean() < 0.02:
        raise NoEstimate("its posterior is too irregular to sample")
    heat = log_integral = 0.0
    for stage in range(1, 60):
        ratio = values[1] - values[0]
        rise = 1 - heat
        while efficiency(rise * ratio) < 0.5 * np.isfinite(ratio).mean():
            rise *= 0.7
        last = rise == 1 - heat
        heat += rise
        log_integral += log_mean_exp(rise * ratio)
        weights = np.exp(rise * (ratio - ratio.max()))
        chosen = rng.choice(size, size, p=weights / weights.sum())
        theta, values = theta[chosen], values[:, chosen]
        moves = np.zeros(size)
        for sweep in range(24 if last else 6):
            moves += _move(logs, np.array([max(0.0, 1 - heat), heat]), theta, values, rng, sweep % 2 == 0)
            if (moves > 0).mean() > 0.97 and moves.mean() > 2:
                break
        if last:
            diagnostics = {"sampler": "tempering", "stages": stage, "moved": float((moves > 0).mean())}
            return Draws(theta[:count], log_integral, diagnostics)
    raise NoEstimate("its posterior is too irregular to sample")


def _move(
    logs: Callable[[Floats], Floats], powers: Floats, theta: Floats, values: Floats, rng: Generator, jump: bool
) -> np.ndarray:
    """One Metropolis-Hastings step of every particle, in place: an independent jump, or a random walk."""
    size, d = theta.shape
    fitted = Student.matching(theta)
    if jump:
        fresh = fitted.draw(rng, size)
        correction = fitted.log_density(theta) - fitted.log_density(fresh)
    else:
        stride = 2 / math.sqrt(d) * 10 ** rng.uniform(-0.7, 0, (size, 1))
        fresh = theta + stride * rng.standard_normal((size, d)) @ fitted.root.T
        correction = np.zeros(size)
    proposed = logs(fresh)
    accepted = powers @ (proposed - values) + correction > -rng.standard_exponential(size)
    theta[accepted], values[:, accepted] = fresh[accepted], proposed[:, accepted]
    return accepted
