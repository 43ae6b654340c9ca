"""Aggregate: each method's estimate, interval and variances for one macroreplication."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from pipeline.stages import sample
from pipeline.stages.generate import Row, World
from pipeline.study.study import Study
from pipeline.study.truth import by_output
from sim.analysis.advice import advise
from sim.errors import NoEstimate
from sim.methods import _arms
from sim.methods._estimates import conditional
from sim.plain import plain
from sim.protocol import Estimate, Estimates, Procedure, Request, Responses

NAIVE = "naive"


class Answer(NamedTuple):
    """What a method gave, or the `error` that says why it gave nothing, with the runs that it asked for."""

    estimates: Estimates
    error: str | None
    runs: int
    failed_runs: int


def _naive(study: Study, world: World) -> Procedure:
    case = sample.case(study, world, NAIVE)
    (runs,) = yield [replace(_arms.fitted(case, case.chosen(), study.naive_runs), method=NAIVE)]
    return {output: conditional(y, case.level) for output, y in runs.items()}


def names(study: Study) -> list[str]:
    """The study's methods, and in an analysis the naive interval's."""
    return [*study.methods, *([NAIVE] if study.naive_runs else [])]


def drive(study: Study, world: World, name: str, supply: Callable[[list[Request]], list[Responses]]) -> Estimates:
    """Take a method through its rounds, with `supply` giving the responses of each."""
    procedure = _naive(study, world) if name == NAIVE else sample.procedure(study, world, name)
    try:
        requests = next(procedure)
        while True:
            requests = procedure.send(supply(requests))
    except StopIteration as end:
        return end.value


def _extras(study: Study, world: World, answers: dict[str, Answer], output: str, found: Estimate) -> dict[str, Any]:
    """What an analysis shows beside an interval."""
    source = answers.get(NAIVE) or answers.get("classical")
    naive = source.estimates.get(output) if source else None
    sizes = {name: len(seen.data) for name, seen in world.observed.items()}
    rng = sample.case(study, world, NAIVE).rng("advice", output)
    try:
        advice = found.spread and advise(found.spread, sizes, rng)
    except NoEstimate:
        advice = None
    shown = source and naive and {key: getattr(naive, key) for key in ("estimate", "lower", "upper")}
    return {"naive": shown and source and shown | {"runs": source.runs}, "advice": advice}


def rows(study: Study, world: World, answers: dict[str, Answer]) -> list[Row]:
    """The rows of estimates.parquet. A method with no estimate has one row, with its error and no output."""
    found = []
    for name in study.methods:
        estimates, error, runs, failed_runs = answers[name]
        shared = {"macrorep": world.macrorep, "method": name, "runs": runs, "failed_runs": failed_runs}
        shared["redraws"] = world.redraws
        if error:
            found.append(shared | {"error": error})
            continue
        truth = by_output(world.truth, list(estimates))
        for output, one in estimates.items():
            extras = _extras(study, world, answers, output, one) if study.kind == "analyze" else {}
            variance = asdict(one.variance) if one.variance else {}
            found.append(
                shared
                | {"output": output, "estimate": one.estimate, "lower": one.lower, "upper": one.upper}
                | {"truth": truth.get(output), "target": one.target}
                | {f"variance_{source}": value for source, value in variance.items()}
                | {"details": json.dumps(plain({**one.details, **extras}))}
            )
    return found
