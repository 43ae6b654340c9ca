"""The mean response over uncertain constants, by random or Latin hypercube sampling (Zouaoui 2001, 5.2.2).

Each known input stands for a parameter and its prior: a draw fixes it at one value. The values of a hypercube are
dependent, so the t interval from its draws is too long. The means of several independent hypercubes give a valid one.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from sim.analysis.components import draw_means
from sim.context import PAGE, Context
from sim.errors import BadInput, NoEstimate
from sim.inputs import Distribution, InputDraw, distribution
from sim.inputs.kinds.categorical import Categorical
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Procedure

SAME_RUNS = ("latin", "hypercubes")


@dataclass(frozen=True)
class Options:
    latin: bool
    hypercubes: int | None

    def __post_init__(self) -> None:
        if self.hypercubes is not None and (self.hypercubes < 2 or not self.latin):
            raise BadInput("hypercubes must be 2 or more, and needs latin=true")


def _constants(prior: Distribution, latin: bool, rng: Generator, count: int) -> list[InputDraw]:
    u = rng.random(count)
    values = prior.ppf((rng.permutation(count) + u) / count if latin else u)
    if isinstance(prior, Categorical) and prior.textual:
        return [Categorical((prior.labels[place],), np.ones(1)) for place in prior.places(values)]
    return [distribution({"family": "constant", "value": value}) for value in values.tolist()]


def procedure(context: Context, options: Options) -> Procedure:
    priors = {name: prior for name, prior in context.known.items() if isinstance(prior, Distribution)}
    if context.observed:
        raise NoEstimate("propagate takes known inputs only; for inputs with data use bayes or bma, with latin=true")
    samplers = {name: partial(_constants, prior, options.latin) for name, prior in priors.items()}
    size = context.draws // (options.hypercubes or 1)
    if size < 1:
        raise NoEstimate(f"{options.hypercubes} hypercubes need as many draws; raise draws, or lower hypercubes")
    arm, page = (f"priors;latin={size}", size) if options.latin else ("priors", PAGE)
    request = _arms.sampled(context, context.method, arm, samplers, size * (options.hypercubes or 1), page)
    (runs,) = yield [replace(request, common=False)]
    estimates = {}
    for output, y in runs.items():
        # Each row is independent of the others: a draw's runs, or all those of a hypercube.
        independent = y.reshape(options.hypercubes, -1) if options.hypercubes else y
        estimates[output] = replace(student(draw_means(independent), context.level), target="prior mean")
    return estimates
