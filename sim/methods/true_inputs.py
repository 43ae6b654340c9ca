"""The t interval from runs with the true input distributions: a yardstick, and the source of `truth: simulate`."""

from dataclasses import dataclass, replace

from sim.analysis.stopping import Rounds, until_precise
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods._estimates import conditional
from sim.protocol import Draw, Procedure, Request

SAME_RUNS = ("precision", "max_runs")


@dataclass(frozen=True)
class Options:
    precision: float | None
    max_runs: int

    def __post_init__(self) -> None:
        if self.precision is not None and self.precision <= 0:
            raise BadInput(f"precision must be above 0, not {self.precision}")


def procedure(context: Context, options: Options) -> Procedure:
    sources = {name: seen.source for name, seen in context.observed.items() if seen.source is not None}
    if len(sources) < len(context.observed):
        raise NoEstimate("the true inputs are known only where the data are generated; use classical")

    def collect(count: int) -> Rounds:
        (runs,) = yield [Request("true_inputs", "true", lambda _: Draw(sources), 1, count, context.common)]
        return {output: y[0] for output, y in runs.items()}

    first = context.budget if context.budget and options.precision is None else context.reps
    values = yield from until_precise(
        collect, first=first, step=10, most=options.max_runs, precision=options.precision, level=context.level
    )
    return {
        output: replace(conditional(y, context.level), target="true response", details={"runs_used": len(y)})
        for output, y in values.items()
    }
