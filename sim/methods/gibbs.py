"""The hierarchical analysis of the runs of `bayes` (Zouaoui and Wilson 2001, section 4.2.2).

Its interval is for the posterior mean beta. It shrinks as draws are added, and says nothing of the real system.
"""

from dataclasses import asdict, dataclass
from itertools import zip_longest
from typing import Any, Literal

import numpy as np

from sim.analysis.gibbs import check, sample_posterior
from sim.analysis.gibbs_variants import Shape, sample_variant
from sim.arrays import Floats
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods import _arms
from sim.protocol import Estimate, Procedure, Request, Variance

SAME_RUNS = ("family", "iterations", "warmup", "shape", "run_variance")

_DRAWS_FOR_A_TERM = 10


@dataclass(frozen=True)
class Options:
    family: str | None
    iterations: int
    warmup: int
    shape: Shape
    run_variance: Literal["constant", "varying"]

    def __post_init__(self) -> None:
        if not 0 <= self.warmup <= self.iterations - 100:
            raise BadInput("iterations must exceed warmup by at least 100, and warmup cannot be negative")


def _features(request: Request) -> Floats:
    """A row for each draw: the first feature of every input, then the second of every input, and so on."""
    rows = []
    for r in range(request.draws):
        features = [drawn.features() for drawn in request.draw(r).inputs.values()]
        rows.append([value for values in zip_longest(*features) for value in values if value is not None])
    return np.array(rows, dtype=float)


def _terms(features: Floats) -> Floats:
    """The leading features that vary, standardised: as many as the draws can bear."""
    features = features[:, np.isfinite(features).all(axis=0)]
    terms = features[:, np.ptp(features, axis=0) > 0][:, : max(len(features) // _DRAWS_FOR_A_TERM, 1)]
    return (terms - terms.mean(axis=0)) / terms.std(axis=0)


def procedure(context: Context, options: Options) -> Procedure:
    if context.common:
        raise NoEstimate("the Gibbs sampler assumes independent runs; set common_random_numbers=false")
    request = _arms.posterior(context, "bayes", context.chosen(options.family), context.draws, latin=False)
    (runs,) = yield [request]
    varying = options.run_variance == "varying"
    features = _features(request) if varying else np.empty((request.draws, 0))
    settings: dict[str, Any] = {"level": context.level, "iterations": options.iterations, "warmup": options.warmup}
    estimates = {}
    for output, y in runs.items():
        whole, rng = np.isfinite(y).all(axis=1), context.rng("gibbs", output)
        check(y[whole])
        told: dict[str, float] = {}
        if options.shape == "normal" and not varying:
            found = sample_posterior(y[whole], rng, **settings)
        else:
            found, told = sample_variant(y[whole], _terms(features[whole]), options.shape, rng, **settings)
        variance = Variance(0.0, found.sigma2.mean, found.tau2.mean)
        details = asdict(found) | told | {"draws_used": int(whole.sum())}
        # Where draws count unequally, beta is the mean only if their responses are symmetric.
        target = "posterior centre" if varying or options.shape == "student" else "posterior mean"
        estimates[output] = Estimate(found.beta.mean, found.beta.lower, found.beta.upper, variance, details, target)
    return estimates
