"""Model-averaged draws, whose means are shrunk to take the simulation noise out of their percentiles."""

from dataclasses import dataclass, replace

import numpy as np

from sim.analysis.components import Components, components, draw_means
from sim.analysis.intervals import around, prediction
from sim.analysis.shrinking import without_noise
from sim.arrays import Floats
from sim.context import Context
from sim.errors import NoEstimate
from sim.methods import _arms
from sim.methods._estimates import conditional
from sim.protocol import Estimate, Procedure, Request, Simulated, Variance

_PILOT_DRAWS = 20
_FEWEST_DRAWS = 39
_STREAMS = "auto"
"""The name that keys its random numbers, as it does in the first folders that hold this procedure's runs."""


@dataclass(frozen=True)
class Options:
    pass


def _reps(pilot: list[Components], budget: int) -> int:
    """Enough runs of each draw to bring the noise in its mean to half the input variance, if draws can be spared."""
    ratio = max(part.within / part.between if part.between else np.inf if part.within else 0.0 for part in pilot)
    return int(max(min(2 * ratio, budget // _FEWEST_DRAWS), 2))


def _model_variance(request: Request, y: Floats) -> float:
    """The variance between the draws' families, by the method of moments."""
    means = draw_means(y)
    good = np.flatnonzero(np.isfinite(means))
    models = [",".join(d.family for d in request.draw(r).inputs.values()) for r in good.tolist()]
    _, group, counts = np.unique(models, return_inverse=True, return_counts=True)
    if len(counts) == len(good):
        return 0.0
    residuals = means[good] - (np.bincount(group, means[good]) / counts)[group]
    return max(float(means[good].var(ddof=1) - np.sum(residuals**2) / (len(good) - len(counts))), 0.0)


def _estimate(request: Request, y: Floats, level: float, weights: dict[str, dict[str, float]]) -> Estimate:
    parts = components(y)
    shrunk, fraction = without_noise(y, level)
    lower, upper = prediction(shrunk, level)
    # Percentiles can miss the simulation error, as when an output is zero in nearly every run.
    floor = around(parts.mean, parts.noise / len(shrunk), max(parts.within_df, 1), level)
    model = min(_model_variance(request, y), parts.between)
    noise = max(float(shrunk.var(ddof=1)) - parts.between, parts.noise / len(shrunk))
    return Estimate(
        parts.mean,
        min(lower, floor[0]),
        max(upper, floor[1]),
        Variance(model, parts.between - model, parts.within),
        {"draws": request.draws, "reps": request.reps, "shrinkage": 1 - fraction, "weights": weights},
        simulated=Simulated([request], y, np.ones(len(y)), noise),
    )


def procedure(context: Context, options: Options) -> Procedure:
    context = replace(context, method=_STREAMS)
    choices = {name: _arms.among(context.fit(name).retained) for name in context.observed}
    if not choices:
        (runs,) = yield [_arms.fitted(context, {}, context.budget or context.draws * context.reps)]
        return {output: replace(conditional(y, context.level), target="true response") for output, y in runs.items()}
    draws, reps = context.draws, context.reps
    if context.budget:
        first = _arms.averaged(
            context, choices, min(_PILOT_DRAWS, context.budget // 2), min(max(context.budget // 100, 2), 5)
        )
        (pilot,) = yield [first]
        reps = _reps([components(y) for y in pilot.values()], context.budget)
        draws = (context.budget - first.draws * max(first.reps - reps, 0)) // reps
    elif reps < 2:
        raise NoEstimate("bma_shrunk needs the variance within each draw; set reps to 2 or more, or give a budget")
    request = _arms.averaged(context, choices, draws, reps)
    (runs,) = yield [request]
    weights = {name: {family: p for family, (p, _) in row.items()} for name, row in choices.items()}
    return {output: _estimate(request, y, context.level, weights) for output, y in runs.items()}
