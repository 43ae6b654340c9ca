"""Gibbs samplers that relax the hierarchical normal model, as Zouaoui (2001, section 5.2.3) proposes.

    y_rj ~ N(mu_r, tau_r^2),    log tau_r^2 = log tau^2 + x_r' gamma,

where x_r holds features of draw r, or nothing. The draws' means mu_r have one of three shapes:

    normal          N(beta, sigma^2)
    student         t_nu(beta, sigma^2), with nu equally likely to be 1 to 29
    two_normals     p N(b_1, s_1^2) + (1 - p) N(b_2, s_2^2), with p uniform and beta = p b_1 + (1 - p) b_2

The t is a normal whose variance is sigma^2 / lambda_r, with lambda_r ~ gamma(nu / 2, rate nu / 2).
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from sim.analysis.gibbs import Posterior, sample_posterior, summarise
from sim.arrays import Floats, Ints
from sim.jit import jit

Shape = Literal["normal", "student", "two_normals"]

MOST_DEGREES = 29
_SMALLEST_VARIANCE = 1e-24


class Prior(NamedTuple):
    """Each centre is N(0, 1 / centre_precision). The variances are inverse gamma, and each of gamma is N(0, 1).

    The defaults are those of the normal model: flat in beta, sigma and log tau.
    """

    centre_precision: float = 0.0
    sigma_shape: float = -0.5
    sigma_scale: float = 0.0
    tau_shape: float = 0.0
    tau_scale: float = 0.0


def sample_variant(
    y: Floats, x: Floats, shape: Shape, rng: Generator, *, level: float, iterations: int, warmup: int
) -> tuple[Posterior, dict[str, float]]:
    """The posterior, and the posterior mean of what tells its shape. `x` has a standardised row for each draw.

    `tau2` is the mean of the draws' tau_r^2, and `sigma2` the variance of their mu_r, which exists for any shape.
    """
    origin, scale = float(np.median(y)), float(y.std())
    if np.ptp(y) == 0:
        return sample_posterior(y, rng, level=level, iterations=iterations, warmup=warmup), {}
    z = (y - origin) / scale
    prior = Prior()
    if shape == "two_normals":
        # A component may be empty, so a mixture needs proper priors. These are as wide as the data.
        means = z.mean(axis=1)
        spread = max(float(means.var()), 1 / z.size)
        prior = Prior(1 / max(float(np.ptp(means)) ** 2, spread), 2.0, spread / 10)
    beta, tau2, sigma2, extra = chains(z, x, shape, prior, rng, iterations)[:, warmup:]
    posterior = Posterior(
        summarise(beta, level, origin, scale),
        summarise(tau2, level, 0.0, scale**2),
        summarise(sigma2, level, 0.0, scale**2),
    )
    names = {"student": "degrees_of_freedom", "two_normals": "smaller_weight"}
    return posterior, {names[shape]: float(extra.mean())} if shape in names else {}


def chains(y: Floats, x: Floats, shape: Shape, prior: Prior, rng: Generator, iterations: int) -> Floats:
    """Rows of beta, the mean of tau_r^2, the variance of mu_r, and nu or the smaller of p and 1 - p."""
    reps, terms = y.shape[1], x.shape[1]
    within = (y - y[:, :1]).var(axis=1) * reps
    # A random walk for gamma, scaled to its information (Roberts, Gelman and Gilks 1997).
    step = np.linalg.cholesky(np.linalg.inv(reps / 2 * x.T @ x + np.eye(terms))) * 2.38 / math.sqrt(max(terms, 1))
    found = np.empty((4, iterations))
    x, step = np.ascontiguousarray(x), np.ascontiguousarray(step)
    _iterate(rng, y.mean(axis=1), within, reps, x, step, shape == "student", shape == "two_normals", prior, found)
    return found


@jit
def _log_t(squares: Floats, nu: int) -> float:
    """The log density of standard t values with these squares, but for a constant."""
    total = squares.size * (math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(nu) / 2)
    for square in squares:
        total -= (nu + 1) / 2 * math.log1p(square / nu)
    return total


@jit
def _update_tails(rng: Generator, squares: Floats, nu: int, weights: Floats) -> int:
    """Give nu a Metropolis step with the lambda_r integrated out, and then draw those into `weights`."""
    proposed = 1 + int(rng.random() * MOST_DEGREES)
    if math.log(rng.random()) < _log_t(squares, proposed) - _log_t(squares, nu):
        nu = proposed
    for r in range(weights.size):
        weights[r] = 2 * rng.standard_gamma((nu + 1) / 2) / (nu + squares[r])
    return nu


@jit
def _update_groups(
    rng: Generator, means: Floats, noise: Floats, centres: Floats, sigma2: Floats, p: float, group: Ints
) -> float:
    """Draw each draw's component into `group`, with mu_r integrated out, and then the weight p of the first."""
    second = 0
    for r in range(means.size):
        v0, v1 = sigma2[0] + noise[r], sigma2[1] + noise[r]
        exponent = ((means[r] - centres[0]) ** 2 / v0 - (means[r] - centres[1]) ** 2 / v1) / 2
        odds = (1 - p) * math.sqrt(v0 / v1) * math.exp(min(exponent, 500.0))
        group[r] = rng.random() * (p + odds) > p
        second += group[r]
    first_share = rng.standard_gamma(1.0 + means.size - second)
    return first_share / (first_share + rng.standard_gamma(1.0 + second))


@jit
def _update_slopes(
    rng: Generator, squares: Floats, reps: int, x: Floats, step: Floats, gamma: Floats, logs: Floats
) -> None:
    """Give `gamma` a Metropolis step. `squares` are in units of tau^2, and `logs` holds x_r' gamma."""
    proposed, shift = gamma.copy(), np.zeros(logs.size)
    for j in range(gamma.size):
        move = rng.standard_normal()
        for i in range(gamma.size):
            proposed[i] += step[i, j] * move
    gain = 0.0
    for i in range(gamma.size):
        gain += (gamma[i] ** 2 - proposed[i] ** 2) / 2
        for r in range(logs.size):
            shift[r] += x[r, i] * proposed[i]
    for r in range(logs.size):
        gain += (reps * (logs[r] - shift[r]) + squares[r] * (math.exp(-logs[r]) - math.exp(-shift[r]))) / 2
    if math.log(rng.random()) < gain:
        for i in range(gamma.size):
            gamma[i] = proposed[i]
        for r in range(logs.size):
            logs[r] = shift[r]


@jit
def _iterate(
    rng: Generator,
    means: Floats,
    within: Floats,
    reps: int,
    x: Floats,
    step: Floats,
    student: bool,
    mixture: bool,
    prior: Prior,
    found: Floats,
) -> None:
    """Fill `found`. `within` has each draw's sum of squares about its mean."""
    draws = means.size
    mu, squares, noise = np.zeros(draws), np.zeros(draws), np.zeros(draws)
    weights, logs, gamma = np.ones(draws), np.zeros(draws), np.zeros(x.shape[1])
    group, centres, sigma2 = np.zeros(draws, np.int64), np.zeros(2), np.ones(2)
    tau2, p, nu = max(within.sum() / (draws * reps), _SMALLEST_VARIANCE), 1.0, MOST_DEGREES
    if mixture:
        centres[0], centres[1], p = means.min(), means.max(), 0.5
    for t in range(found.shape[1]):
        for r in range(draws):
            noise[r] = tau2 * math.exp(logs[r]) / reps
        if mixture:
            p = _update_groups(rng, means, noise, centres, sigma2, p, group)

        for k in range(2 if mixture else 1):
            # The centre, with the mu_r integrated out; then the mu_r; then their variance.
            precision, total = prior.centre_precision, 0.0
            for r in range(draws):
                if group[r] == k:
                    precision += 1 / (sigma2[k] / weights[r] + noise[r])
                    total += means[r] / (sigma2[k] / weights[r] + noise[r])
            centres[k] = total / precision + rng.standard_normal() / math.sqrt(precision)
            shape, scale = prior.sigma_shape, prior.sigma_scale
            for r in range(draws):
                if group[r] == k:
                    kept = sigma2[k] / (sigma2[k] + noise[r] * weights[r])
                    offset = kept * (means[r] - centres[k]) + math.sqrt(kept * noise[r]) * rng.standard_normal()
                    mu[r], squares[r] = centres[k] + offset, offset**2
                    shape, scale = shape + 0.5, scale + weights[r] * offset**2 / 2
            sigma2[k] = max(scale / rng.standard_gamma(shape), _SMALLEST_VARIANCE)
        if student:
            nu = _update_tails(rng, squares / sigma2[0], nu, weights)

        scale, mean_ratio = prior.tau_scale, 0.0
        for r in range(draws):
            squares[r] = within[r] + reps * (means[r] - mu[r]) ** 2
            scale += squares[r] * math.exp(-logs[r]) / 2
        tau2 = max(scale / rng.standard_gamma(prior.tau_shape + draws * reps / 2), _SMALLEST_VARIANCE)
        if gamma.size:
            _update_slopes(rng, squares / tau2, reps, x, step, gamma, logs)
        for r in range(draws):
            mean_ratio += math.exp(logs[r]) / draws

        found[0, t] = p * centres[0] + (1 - p) * centres[1]
        found[1, t] = tau2 * mean_ratio
        found[2, t] = mu.var() * draws / (draws - 1)
        found[3, t] = nu if student else min(p, 1 - p)
