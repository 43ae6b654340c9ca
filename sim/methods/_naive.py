"""The interval that an analysis shows beside its own: the usual one, which takes the fitted inputs as exact."""

from dataclasses import replace

from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import conditional
from sim.protocol import Procedure

NAIVE = "naive"


def procedure(context: Context, runs: int) -> Procedure:
    """Each input is the best single fit of the input model that `auto` draws from."""
    chosen = {name: context.fit(name).retained[0] for name in context.observed}
    (responses,) = yield [replace(_arms.fitted(context, chosen, runs), method=NAIVE)]
    return {output: conditional(y, context.level) for output, y in responses.items()}
