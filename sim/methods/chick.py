"""Chick's (1999) algorithm: each draw samples a model and then its parameters (Zouaoui 2001, Figure 2.1)."""

from dataclasses import dataclass, replace

from sim.analysis.components import draw_means
from sim.case import Case
from sim.methods import _arms
from sim.methods._estimates import student
from sim.protocol import Procedure


@dataclass(frozen=True)
class Options:
    pass


def procedure(case: Case, options: Options) -> Procedure:
    choices = {name: _arms.candidates(case, name) for name in case.observed}
    (runs,) = yield [_arms.averaged(case, choices, case.draws, case.reps)]
    return {output: replace(student(draw_means(y), case.level), target="posterior mean") for output, y in runs.items()}
