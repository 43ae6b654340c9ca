"""Chick's (1999) algorithm: each draw samples a model and then its parameters (Zouaoui 2001, Figure 2.1)."""

from dataclasses import dataclass, replace

from sim.analysis.components import draw_means
from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Procedure


@dataclass(frozen=True)
class Options:
    pass


def procedure(context: Context, options: Options) -> Procedure:
    choices = {name: _arms.among(context.fit(name).probable) for name in context.observed}
    (runs,) = yield [_arms.averaged(context, choices, context.draws, context.reps)]
    return {
        output: replace(student(draw_means(y), context.level), target="posterior mean") for output, y in runs.items()
    }
