"""The hierarchical analysis of the runs of `bayes` (Zouaoui and Wilson 2001, section 4.2.2).

Its interval is for the posterior mean beta. It shrinks as draws are added, and says nothing of the real system.
"""

from dataclasses import asdict, dataclass

import numpy as np

from sim.analysis.gibbs import sample_posterior
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods import _arms
from sim.protocol import Estimate, Procedure, Variance

SAME_RUNS = ("family", "iterations", "warmup")


@dataclass(frozen=True)
class Options:
    family: str | None
    iterations: int
    warmup: int

    def __post_init__(self) -> None:
        if not 0 <= self.warmup <= self.iterations - 100:
            raise BadInput("iterations must exceed warmup by at least 100, and warmup cannot be negative")


def procedure(context: Context, options: Options) -> Procedure:
    if context.common:
        raise NoEstimate("the Gibbs sampler assumes independent runs; set common_random_numbers=false")
    (runs,) = yield [_arms.posterior(context, "bayes", context.chosen(options.family), context.draws, latin=False)]
    estimates = {}
    for output, y in runs.items():
        whole = y[np.isfinite(y).all(axis=1)]
        found = sample_posterior(
            whole,
            context.rng("gibbs", output),
            level=context.level,
            iterations=options.iterations,
            warmup=options.warmup,
        )
        variance = Variance(0.0, found.sigma2.mean, found.tau2.mean)
        details = asdict(found) | {"draws_used": len(whole)}
        beta = found.beta
        estimates[output] = Estimate(beta.mean, beta.lower, beta.upper, variance, details, "posterior mean")
    return estimates
