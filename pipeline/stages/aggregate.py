"""Aggregate: each method's estimate, interval and variances for one macroreplication."""

import json
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import Any, NamedTuple

from pipeline.config.methods import OwnMethod
from pipeline.stages import advise, decide, sample
from pipeline.stages.generate import DataSet
from pipeline.store.schemas import Record
from pipeline.study.study import Study
from pipeline.study.truth import by_output
from sim.analysis.choice import belief
from sim.methods._naive import NAIVE
from sim.methods._scenarios import View, Views
from sim.plain import plain
from sim.protocol import Estimate, Request, Responses

Supply = Callable[[list[Request]], list[Responses]]


class Answer(NamedTuple):
    """What a method gave, or the `error` that says why it gave nothing, with the runs that it asked for.

    `left_out` are the outputs that had a value in too few runs.
    """

    estimates: Views
    error: str | None
    runs: int
    failed_runs: int
    left_out: frozenset[str] = frozenset()


def names(study: Study) -> list[str]:
    """The study's methods, and in an analysis the naive interval's."""
    return [*study.methods, *([NAIVE] if study.naive_runs else [])]


def drive(study: Study, data_set: DataSet, name: str, supply: Supply) -> Views:
    """Take a method through its rounds, with `supply` giving the responses of each."""
    with closing(decide.procedure(study, data_set, name)) as procedure:
        try:
            requests = next(procedure)
            while True:
                requests = procedure.send(supply(requests))
        except StopIteration as end:
            return end.value


class _Rows:
    """Makes the rows of one macroreplication from its methods' `answers`."""

    def __init__(self, study: Study, data_set: DataSet, answers: dict[str, Answer]) -> None:
        self.study, self.data_set, self.answers = study, data_set, answers
        self.context = sample.context(study, data_set, NAIVE)

    def truth(self, method: str, view: View) -> dict[str, float]:
        """The true value of each output in a view."""
        if view.baseline:
            first, second = (self.truth(method, View(name)) for name in view.scenarios)
            return {output: first[output] - second[output] for output in first if output in second}
        values = self.data_set.truths[view.scenario]
        # A user's own method may leave outputs out.
        if isinstance(self.study.methods[method], OwnMethod) and isinstance(values, dict):
            return values
        if isinstance(values, dict):
            kept = set(self.study.config.outputs or values) - self.answers[method].left_out
            values = {output: value for output, value in values.items() if output in kept}
        return by_output(values, list(self.answers[method].estimates[view]))

    def naive(self, view: View, output: str) -> dict[str, Any] | None:
        answer = self.answers.get(NAIVE) or self.answers.get("classical")
        if answer is None or output not in answer.estimates.get(view, ()):
            return None
        naive = answer.estimates[view][output]
        runs = naive.details.get("runs", answer.runs)
        return {"estimate": naive.estimate, "lower": naive.lower, "upper": naive.upper, "runs": runs}

    def probabilities(self, method: str, view: View, output: str, found: Estimate) -> dict[str, float]:
        """That a difference is below 0 and above it, or that an output meets its target."""
        target = self.study.aims.targets.get(output)
        if not (view.baseline or target):
            return {}
        believed = belief(found, self.context.level, self.context.rng("belief", method, output, *view.scenarios))
        if believed is None:
            return {}
        if target is None or view.baseline:
            return {"probability_lower": believed.below(0), "probability_higher": believed.above(0)}
        return {"probability_met": believed.between(target.above, target.below)}

    def advice(self, method: str, view: View, output: str, found: Estimate) -> dict[str, Any]:
        """A comparison has advice on the differences in its leading output, and a plan for the decisive one."""
        goal, plan = self.study.aims.goal, self.study.aims.plan
        leading = output == (goal.output if goal else next(iter(self.answers[method].estimates[view])))
        if view.scenario and not (view.baseline and leading):
            return {"advice": None}
        advised = advise.advice(self.context, output, found)
        if not plan or not (found.details.get("decisive") if view.scenario else leading):
            return {"advice": advised}
        return {"advice": advised, "plan": advise.plan(plan, advised, found)}

    def row(self, method: str, view: View, output: str, found: Estimate) -> Record:
        """Its `details` are the method's own, and what the table has no column for."""
        details = dict(found.details) | self.probabilities(method, view, output, found)
        counts = {key: details.pop(key) for key in ("runs", "failed_runs")} if view.scenario else {}
        if found.lower_se is not None:
            details |= {"lower_se": found.lower_se, "upper_se": found.upper_se}
        if found.warnings:
            details["warnings"] = found.warnings
        if self.study.kind == "analyze":
            details |= {"naive": self.naive(view, output)} | self.advice(method, view, output, found)
        variance = asdict(found.variance) if found.variance else {}
        return (
            {"output": output, **view._asdict(), "target": found.target, "details": json.dumps(plain(details))}
            | {"estimate": found.estimate, "lower": found.lower, "upper": found.upper}
            | {f"variance_{source}": value for source, value in variance.items()}
            | counts
        )


def rows(study: Study, data_set: DataSet, answers: dict[str, Answer]) -> list[Record]:
    """The rows of estimates.parquet. A method with no estimate has one row, with its error and no output."""
    made, found = _Rows(study, data_set, answers), []
    for name in study.methods:
        views, error, runs, failed_runs, _ = answers[name]
        shared = {"macrorep": data_set.macrorep, "method": name, "runs": runs, "failed_runs": failed_runs}
        shared["redraws"] = data_set.redraws
        if error:
            found.append(shared | {"error": error})
        for view, estimates in views.items():
            truth = made.truth(name, view)
            for output, one in estimates.items():
                found.append(shared | made.row(name, view, output, one) | {"truth": truth.get(output)})
    return found
