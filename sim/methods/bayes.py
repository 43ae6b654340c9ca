"""The Bayesian simulation replication algorithm (Zouaoui and Wilson 2001, Figure 1 and equations 15-18)."""

from dataclasses import dataclass

from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import percentiles
from sim.protocol import Procedure

SAME_RUNS = ("family", "latin")


@dataclass(frozen=True)
class Options:
    family: str | None
    latin: bool


def procedure(context: Context, options: Options) -> Procedure:
    request = _arms.posterior(context, "bayes", context.chosen(options.family), context.draws, options.latin)
    (runs,) = yield [request]
    return {output: percentiles(request, y, context.level) for output, y in runs.items()}
