"""Aggregate: each method's estimate, interval and variances for one macroreplication."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from pipeline.config.methods import OwnMethod
from pipeline.stages import sample
from pipeline.stages.generate import DataSet
from pipeline.store.schemas import Record
from pipeline.study.study import Study
from pipeline.study.truth import by_output
from sim.analysis.advice import advise
from sim.errors import NoEstimate
from sim.methods._naive import NAIVE
from sim.plain import plain
from sim.protocol import Estimate, Estimates, Request, Responses


class Answer(NamedTuple):
    """What a method gave, or the `error` that says why it gave nothing, with the runs that it asked for."""

    estimates: Estimates
    error: str | None
    runs: int
    failed_runs: int


def names(study: Study) -> list[str]:
    """The study's methods, and in an analysis the naive interval's."""
    return [*study.methods, *([NAIVE] if study.naive_runs else [])]


def drive(study: Study, data_set: DataSet, name: str, supply: Callable[[list[Request]], list[Responses]]) -> Estimates:
    """Take a method through its rounds, with `supply` giving the responses of each."""
    procedure = sample.procedure(study, data_set, name)
    try:
        requests = next(procedure)
        while True:
            requests = procedure.send(supply(requests))
    except StopIteration as end:
        return end.value


def _naive_interval(answers: dict[str, Answer], output: str) -> dict[str, Any] | None:
    answer = answers.get(NAIVE) or answers.get("classical")
    if answer is None or output not in answer.estimates:
        return None
    naive = answer.estimates[output]
    return {"estimate": naive.estimate, "lower": naive.lower, "upper": naive.upper, "runs": answer.runs}


def _advice(study: Study, data_set: DataSet, output: str, found: Estimate) -> dict[str, Any] | None:
    if found.simulated is None:
        return None
    sizes = {name: evidence.size for name, evidence in data_set.observed.items()}
    try:
        return advise(found.simulated, sizes, sample.context(study, data_set, NAIVE).rng("advice", output))
    except NoEstimate:
        return None


def _details(study: Study, data_set: DataSet, answers: dict[str, Answer], output: str, found: Estimate) -> str:
    """The method's own details, and what the estimates' table has no column for."""
    details = dict(found.details)
    if found.lower_se is not None:
        details |= {"lower_se": found.lower_se, "upper_se": found.upper_se}
    if found.warnings:
        details["warnings"] = found.warnings
    if study.kind == "analyze":
        details |= {"naive": _naive_interval(answers, output), "advice": _advice(study, data_set, output, found)}
    return json.dumps(plain(details))


def rows(study: Study, data_set: DataSet, answers: dict[str, Answer]) -> list[Record]:
    """The rows of estimates.parquet. A method with no estimate has one row, with its error and no output."""
    found = []
    for name in study.methods:
        estimates, error, runs, failed_runs = answers[name]
        shared = {"macrorep": data_set.macrorep, "method": name, "runs": runs, "failed_runs": failed_runs}
        shared["redraws"] = data_set.redraws
        if error:
            found.append(shared | {"error": error})
            continue
        # A user's own method may leave outputs out.
        some = isinstance(study.methods[name], OwnMethod) and isinstance(data_set.truth, dict)
        truth = data_set.truth if some else by_output(data_set.truth, list(estimates))
        for output, one in estimates.items():
            variance = asdict(one.variance) if one.variance else {}
            found.append(
                shared
                | {"output": output, "estimate": one.estimate, "lower": one.lower, "upper": one.upper}
                | {"truth": truth.get(output), "target": one.target}
                | {f"variance_{source}": value for source, value in variance.items()}
                | {"details": _details(study, data_set, answers, output, one)}
            )
    return found
