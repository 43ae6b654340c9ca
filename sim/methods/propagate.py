"""The mean response over uncertain constants, by random or Latin hypercube sampling (Zouaoui 2001, 5.2.2).

Each known input stands for a parameter and its prior: a draw fixes it at one value. The values of a hypercube are
dependent, so its t interval is conservative.
"""

from dataclasses import dataclass, replace
from functools import partial

from numpy.random import Generator

from sim.analysis.components import draw_means
from sim.case import PAGE, Case
from sim.errors import NoEstimate
from sim.inputs import Distribution, distribution
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Procedure

SAME_RUNS = ("latin",)


@dataclass(frozen=True)
class Options:
    latin: bool


def _constants(prior: Distribution, latin: bool, rng: Generator, count: int) -> list[Distribution]:
    u = rng.random(count)
    values = prior.ppf((rng.permutation(count) + u) / count if latin else u)
    return [distribution({"family": "constant", "value": value}) for value in values.tolist()]


def procedure(case: Case, options: Options) -> Procedure:
    if case.observed:
        raise NoEstimate("propagate takes known inputs only; for inputs with data use bayes or bma, with latin=true")
    samplers = {name: partial(_constants, prior, options.latin) for name, prior in case.known.items()}
    model, page = (f"priors;latin={case.draws}", case.draws) if options.latin else ("priors", PAGE)
    (runs,) = yield [replace(_arms.sampled(case, case.method, model, samplers, case.draws, page), common=False)]
    return {output: replace(student(draw_means(y), case.level), target="prior mean") for output, y in runs.items()}
