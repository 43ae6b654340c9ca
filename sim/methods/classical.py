"""The usual t interval, from runs at the maximum likelihood estimates. It ignores input uncertainty."""

from dataclasses import dataclass

from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import conditional
from sim.protocol import Procedure

SAME_RUNS = ("family",)


@dataclass(frozen=True)
class Options:
    family: str | None


def procedure(context: Context, options: Options) -> Procedure:
    (runs,) = yield [_arms.fitted(context, context.chosen(options.family), context.budget or context.reps)]
    return {output: conditional(y, context.level) for output, y in runs.items()}
