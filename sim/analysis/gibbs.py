"""The Gibbs sampler for the hierarchical normal model of Zouaoui and Wilson (2001), equations 19-26.

    y_rj ~ N(mu_r, tau^2),    mu_r ~ N(beta, sigma^2),    p(beta, tau, sigma) proportional to 1 / tau.

The interval for beta is for the response averaged over the inputs' posterior. It shrinks as draws are added,
and is not an interval for the real system's response.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.jit import jit

# The posterior of sigma falls off as sigma^(1 - R), so sigma^2 has a mean only from five draws on.
MIN_DRAWS = 5
_BATCHES = 512


@dataclass(frozen=True)
class Marginal:
    """One parameter's posterior mean and credible limits, with split R-hat and the effective sample size."""

    mean: float
    lower: float
    upper: float
    rhat: float
    ess: float


@dataclass(frozen=True)
class Posterior:
    """The mean response `beta`, the stochastic variance `tau2` and the parameter variance `sigma2`."""

    beta: Marginal
    tau2: Marginal
    sigma2: Marginal


def sample_posterior(
    y: Floats, rng: Generator, *, level: float = 0.9, iterations: int = 50_000, warmup: int = 5_000
) -> Posterior:
    """Run Figure 2 on the finite y[draw, rep], which has passed `check`.

    `iterations` includes the warm-up. Replications that agree exactly give tau^2 = 0, the limit of the
    posterior, and a constant `y` gives point masses.
    """
    draws, reps = y.shape
    # Subtracting an observed value makes equal runs cancel exactly; the scale keeps squares in range.
    origin = float(y[0, 0])
    scale = float(np.abs(y - origin).max())
    if scale == 0:
        zero = Marginal(0.0, 0.0, 0.0, 1.0, float(iterations - warmup))
        return Posterior(Marginal(origin, origin, origin, zero.rhat, zero.ess), zero, zero)
    z = (y - origin) / scale
    means = z.mean(axis=1)
    within = float((z - z[:, :1]).var(axis=1).sum() * reps)
    between = float(means.var() * draws)

    # The classical estimates 16 and 17. The paper's fallback of 0.001 is taken relative to a mean's variance.
    tau2 = within / (draws * (reps - 1))
    sigma2 = max(between / (draws - 1) - tau2 / reps, 0.001 * tau2 / reps)
    chain = np.empty((3, iterations))
    _iterate(rng, draws, reps, within, math.sqrt(between), tau2, sigma2, chain)
    kept = chain[:, warmup:]
    return Posterior(
        beta=summarise(kept[0], level, origin + scale * float(means.mean()), scale),
        tau2=summarise(kept[1], level, 0.0, scale * scale),
        sigma2=summarise(kept[2], level, 0.0, scale * scale),
    )


def check(y: Floats) -> None:
    """Refuse runs that are too few for any sampler."""
    draws, reps = y.shape
    if draws < MIN_DRAWS:
        raise NoEstimate(f"the Gibbs sampler needs at least {MIN_DRAWS} draws and has {draws}; raise draws")
    if reps < 2:
        raise NoEstimate("the Gibbs sampler needs at least 2 replications of each draw; raise reps")


@jit
def _iterate(
    rng: Generator, draws: int, reps: int, within: float, spread: float, tau2: float, sigma2: float, chain: Floats
) -> None:
    """Fill `chain` with beta (less the grand mean), tau^2 and sigma^2, at a cost that is free of R and m.

    By equation 22 the vector mu is spherical normal, and 23-25 use only three things about it: its mean, its
    component along the centred row means (a vector of length `spread`), and the squared length of the rest.
    """
    beta = 0.0
    for t in range(chain.shape[1]):
        weight = sigma2 / (sigma2 + tau2 / reps)
        variance = weight * tau2 / reps
        deviation = math.sqrt(variance)
        mean = (1 - weight) * beta + deviation / math.sqrt(draws) * rng.standard_normal()
        along = weight * spread + deviation * rng.standard_normal()
        rest = 2 * variance * rng.standard_gamma((draws - 2) / 2)

        beta = mean + math.sqrt(sigma2 / draws) * rng.standard_normal()
        squares = within + reps * (draws * mean**2 + (along - spread) ** 2 + rest)
        tau2 = squares / 2 / rng.standard_gamma(draws * reps / 2)
        sigma2 = (draws * (mean - beta) ** 2 + along**2 + rest) / 2 / rng.standard_gamma((draws - 1) / 2)
        chain[0, t] = beta
        chain[1, t] = tau2
        chain[2, t] = sigma2


def summarise(chain: Floats, level: float, shift: float, scale: float) -> Marginal:
    """The mean and the order statistics of equation 26, in the user's units. Reorders `chain`."""
    mean = float(chain.mean())
    rhat, ess = diagnose(chain)
    limits = []
    for share in ((1 - level) / 2, (1 + level) / 2):
        index = max(math.ceil(chain.size * share - 1e-9), 1) - 1
        chain.partition(index)
        limits.append(shift + scale * float(chain[index]))
    return Marginal(shift + scale * mean, limits[0], limits[1], rhat, ess)


def diagnose(chain: Floats) -> tuple[float, float]:
    """Split R-hat and the effective sample size of one chain.

    R-hat compares the two halves (Gelman et al. 2013): sqrt((h - 1) / h + var(half means) / W), for halves of
    length h and mean variance W. The effective size is var(x) / var(mean of x), the latter from Geyer's (1992)
    initial positive sequence on batch means, which have the same mean as the chain and are far fewer.
    """
    half = chain.size // 2
    halves = chain[: 2 * half].reshape(2, half) - chain.mean()
    means = halves.mean(axis=1)
    total = float(np.einsum("ij,ij->", halves, halves)) / (2 * half)
    within = (total - float(means @ means) / 2) * half / (half - 1)
    if total == 0:
        return 1.0, float(chain.size)
    rhat = math.sqrt((half - 1) / half + float(means.var(ddof=1)) / within)

    width = max(2 * half // _BATCHES, 1)
    count = 2 * half // width // 2 * 2
    batches = halves.ravel()[: count * width].reshape(count, width).mean(axis=1)
    autocovariance = np.correlate(batches, batches, "full")[count - 1 :] / count
    pairs = autocovariance.reshape(-1, 2).sum(axis=1)
    long_run = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - autocovariance[0]
    return rhat, chain.size * total / max(float(long_run) * width, total)
