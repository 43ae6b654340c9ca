"""One input model with uncertain parameters (Zouaoui 2001, section 4.5.4), on runs shared with `bma`."""

import math
from dataclasses import dataclass, replace

from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import percentiles
from sim.protocol import Procedure

SAME_RUNS = ("family",)


@dataclass(frozen=True)
class Options:
    family: str | None


def procedure(context: Context, options: Options) -> Procedure:
    chosen = context.chosen(options.family)
    request = _arms.posterior(context, "bma", chosen, context.draws, latin=False)
    (runs,) = yield [request]
    details = {"probability": math.prod(candidate.probability for candidate in chosen.values())}
    return {output: replace(percentiles(request, y, context.level), details=details) for output, y in runs.items()}
