"""The mean response over uncertain constants, by random or Latin hypercube sampling (Zouaoui 2001, 5.2.2).

Each known input stands for a parameter and its prior: a draw fixes it at one value. The values of a hypercube are
dependent, so its t interval is conservative.
"""

from dataclasses import dataclass, replace
from functools import partial

from numpy.random import Generator

from sim.analysis.components import draw_means
from sim.context import PAGE, Context
from sim.errors import NoEstimate
from sim.inputs import Distribution, InputDraw, distribution
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Procedure

SAME_RUNS = ("latin",)


@dataclass(frozen=True)
class Options:
    latin: bool


def _constants(prior: Distribution, latin: bool, rng: Generator, count: int) -> list[InputDraw]:
    u = rng.random(count)
    values = prior.ppf((rng.permutation(count) + u) / count if latin else u)
    return [distribution({"family": "constant", "value": value}) for value in values.tolist()]


def procedure(context: Context, options: Options) -> Procedure:
    priors = {name: prior for name, prior in context.known.items() if isinstance(prior, Distribution)}
    if context.observed:
        raise NoEstimate("propagate takes known inputs only; for inputs with data use bayes or bma, with latin=true")
    samplers = {name: partial(_constants, prior, options.latin) for name, prior in priors.items()}
    arm, page = (f"priors;latin={context.draws}", context.draws) if options.latin else ("priors", PAGE)
    (runs,) = yield [replace(_arms.sampled(context, context.method, arm, samplers, context.draws, page), common=False)]
    return {output: replace(student(draw_means(y), context.level), target="prior mean") for output, y in runs.items()}
