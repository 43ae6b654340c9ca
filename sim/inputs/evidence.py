"""The marginal likelihood of a family, by each method of section 4.1.3 of Zouaoui (2001).

An improper prior has no marginal likelihood, so part of the information is spent on making it proper:

    evidence = integral of prior x L(all data) / integral of prior x L(spent data).

What is spent is a training sample, or a fraction of the likelihood (O'Hagan 1995), or nothing for a proper prior.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import sampler
from sim.inputs.latin import Variates
from sim.inputs.likelihood import Likelihood
from sim.inputs.options import EvidenceMethod
from sim.inputs.peak import Peak, climb
from sim.inputs.sample import Sample

_DRAWS = 4000


@dataclass
class Problem:
    """`whole` has all the data, `spent` those that train the prior, and `rest` is what remains to be predicted."""

    whole: Likelihood
    spent: Likelihood | None
    rest: Sample
    rng: Callable[[], Generator]


@cache
def _grid(d: int, nodes: int, reach: float) -> tuple[Floats, Floats]:
    """The trapezoidal rule in t, where z = 1.5 sinh(t): fine at the mode, and far-reaching in the tails."""
    t, step = np.linspace(-reach, reach, nodes, retstep=True)
    mesh = np.stack(np.meshgrid(*[t] * d, indexing="ij"), axis=-1).reshape(-1, d)
    return 1.5 * np.sinh(mesh), np.log(1.5 * np.cosh(mesh) * step * len(mesh) ** (1 / d)).sum(axis=1)


def quadrature(likelihood: Likelihood) -> float:
    """The log integral, on a grid centred and scaled at the mode (Naylor and Smith 1982)."""
    peak = likelihood.peak
    d = len(peak.at)
    if d > 3:
        raise NoEstimate("quadrature takes at most three parameters; choose another evidence")
    near_normal = likelihood.sample.ended.n >= 25
    if likelihood.regular and d == 3:
        z, log_weights = _grid(d, 9, 1.8) if near_normal else _grid(d, 15, 3.2)
    elif likelihood.regular:
        z, log_weights = _grid(d, 15, 2.0) if near_normal else _grid(d, 29, 4.0)
    else:
        z, log_weights = _grid(d, 61 if d < 3 else 29, 3.6)
    return sampler.log_mean_exp(likelihood.log_posterior(peak.at + z @ peak.root.T) + log_weights) + peak.log_volume


def _integral(likelihood: Likelihood, rng: Callable[[], Generator]) -> float:
    """The log integral by the most accurate means there is."""
    if (closed := likelihood.conjugate()) is not None:
        return closed.log_integral
    if len(likelihood.start) <= 3:
        return quadrature(likelihood)
    return sampler.sample(likelihood.log_posterior, likelihood.peak, rng(), 150).log_integral


def _draws(likelihood: Likelihood, rng: Generator) -> Floats:
    if (closed := likelihood.conjugate()) is not None:
        return closed.draw(Variates(rng, _DRAWS, latin=False))
    return sampler.sample(likelihood.log_posterior, likelihood.peak, rng, _DRAWS).theta


def _exact(problem: Problem) -> float:
    if (closed := problem.whole.conjugate()) is None:
        raise NoEstimate("its evidence has no closed form on these data; set evidence to auto")
    return closed.log_integral


def _laplace_mle(problem: Problem) -> float:
    """Equation 4.7: the curvature of the likelihood alone, and the prior's height at its maximum."""
    if not problem.whole.regular:
        raise NoEstimate("it has no information matrix; choose another evidence")
    likelihood = problem.whole.on(problem.rest)
    peak = climb(likelihood.log_likelihood, likelihood.start, likelihood.spread)
    return peak._replace(height=float(problem.whole.log_posterior(peak.at[None])[0])).laplace


def _importance(problem: Problem) -> float:
    """Equation 4.10, from a t distribution with the posterior's moments."""
    rng = problem.rng()
    proposal = sampler.Student.matching(_draws(problem.whole, rng))
    theta = proposal.draw(rng, 4 * _DRAWS)
    return sampler.log_mean_exp(problem.whole.log_posterior(theta) - proposal.log_density(theta))


def _laplace_metropolis(problem: Problem) -> float:
    """Equation 4.6 with the mode and covariance of posterior draws (Raftery 1996)."""
    theta = _draws(problem.whole, problem.rng())
    heights = problem.whole.log_posterior(theta)
    return Peak(theta[heights.argmax()], float(heights.max()), sampler.Student.matching(theta).root).laplace


def _schwarz(problem: Problem) -> float:
    """Equation 4.8."""
    likelihood = problem.whole.on(problem.rest)
    theta = likelihood.estimate()
    return float(likelihood.log_likelihood(theta[None])[0] - len(theta) / 2 * np.log(problem.rest.n))


def _likelihoods(problem: Problem, likelihood: Likelihood, theta: Floats) -> Floats:
    rest = problem.rest.condensed(256)
    values = np.concatenate([rest.log_likelihood(likelihood.batch(rows)) for rows in np.array_split(theta, 40)])
    return np.where(np.isnan(values), -np.inf, values)


def _monte_carlo(problem: Problem) -> float:
    """Equation 4.9: the mean likelihood over draws from the trained prior."""
    rng, likelihood = problem.rng(), problem.spent or problem.whole
    if problem.spent is None:
        theta = sampler.sample(
            likelihood.log_prior, climb(likelihood.log_prior, likelihood.start, likelihood.spread), rng, _DRAWS
        ).theta
    else:
        theta = _draws(likelihood, rng)
    return sampler.log_mean_exp(_likelihoods(problem, likelihood, theta))


def _harmonic_mean(problem: Problem) -> float:
    """Equation 4.12 (Newton and Raftery 1994), whose variance is usually infinite."""
    return -sampler.log_mean_exp(-_likelihoods(problem, problem.whole, _draws(problem.whole, problem.rng())))


_OF_THE_INTEGRAL: dict[str, Callable[[Problem], float]] = {
    "auto": lambda problem: _integral(problem.whole, problem.rng),
    "exact": _exact,
    "quadrature": lambda problem: quadrature(problem.whole),
    "laplace": lambda problem: problem.whole.peak.laplace,
    "laplace_mle": _laplace_mle,
    "importance": _importance,
    "laplace_metropolis": _laplace_metropolis,
}
_OF_THE_RATIO = {"schwarz": _schwarz, "monte_carlo": _monte_carlo, "harmonic_mean": _harmonic_mean}


def log_evidence(problem: Problem, method: EvidenceMethod) -> float:
    if problem.rest.n == 0:
        return 0.0
    if method in _OF_THE_RATIO:
        value = _OF_THE_RATIO[method](problem)
    else:
        value = _OF_THE_INTEGRAL[method](problem)
        if problem.spent is not None:
            value -= _integral(problem.spent, problem.rng)
    if not np.isfinite(value):
        raise NoEstimate(f"its evidence by the {method} method is not finite")
    return value
