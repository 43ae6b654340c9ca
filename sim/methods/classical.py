"""The usual t interval, from runs at the maximum likelihood estimates. It ignores input uncertainty."""

from dataclasses import dataclass

from sim.case import Case
from sim.methods import _arms
from sim.methods._estimates import conditional
from sim.protocol import Procedure

SAME_RUNS = ("family",)


@dataclass(frozen=True)
class Options:
    family: str | None


def procedure(case: Case, options: Options) -> Procedure:
    (runs,) = yield [_arms.fitted(case, case.chosen(options.family), case.budget or case.reps)]
    return {output: conditional(y, case.level) for output, y in runs.items()}
