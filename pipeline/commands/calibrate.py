"""`calibrate`: the coverage that each method reaches if the fitted inputs of an analysis are the truth."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.commands.study import answer, shown
from pipeline.config.compose import Composed, compose
from pipeline.inputs.given import Measured
from pipeline.inputs.imitation import regenerated
from pipeline.presentation.progress import duration
from pipeline.presentation.words import count
from pipeline.stages import replicate, sample
from pipeline.stages.generate import generate
from pipeline.stored import Stored
from pipeline.study.study import Study, prepare
from sim.errors import BadInput
from sim.inputs import Evidence, Fit
from sim.protocol import Draw, Request

_TRUTH_FACTOR = 10
_TIMED_SECONDS = 0.5


def _assumed(name: str, evidence: Evidence, fit: Fit) -> str:
    """What is taken to be the truth of one input."""
    if evidence.size is None:
        return f"{name} is taken to be the median of its guess, and each data set's guess errs as much as it admits."
    said = f"{name} is taken to be {fit.best.family}, with {count(evidence.size, evidence.noun)} in each data set"
    return said + ("." if fit.adequate else "; it fits the real data badly, so their coverage may be lower.")


def _calibration(composed: Composed) -> Study:
    analysis, config = prepare(composed, "analyze"), composed.config
    context = sample.context(analysis, generate(analysis, 0, {}), "")
    measured = {name: given for name, given in analysis.inputs.items() if isinstance(given, Measured)}
    if not measured:
        raise BadInput("calibrate needs an input with data; for inputs whose truth you know, use run")
    naive, runs = analysis.naive_runs, analysis.sizes.runs
    config = replace(
        config,
        name=f"{analysis.config.name}-calibration",
        inputs=analysis.inputs | {name: regenerated(given, context.fit(name)) for name, given in measured.items()},
        truth="simulate",
        truth_rule=replace(config.truth_rule, precision=None, min_runs=_TRUTH_FACTOR * runs),
        theta0="prior_mean",
        methods=[*config.methods, "classical"] if naive else config.methods,
        method=config.method | ({"classical": {"reps": naive}} if naive else {}),
        budget=config.budget and max(config.budget - naive, 40),
    )
    study = prepare(replace(composed, config=config), "run")
    notes = [_assumed(name, given.evidence, context.fit(name)) for name, given in measured.items()]
    return replace(study, warnings=[*study.warnings, *notes, "classical is the naive interval."])


def _run_seconds(study: Study) -> float:
    """The time of one run at the true inputs. The first may compile the model, so it counts only if it is slow."""
    names, known, draw = list(study.inputs), study.typical, Draw()
    request, reps = Request("cost", "", lambda _: draw, 1, 1), np.arange(200)
    times: list[float] = []
    with closing(replicate.runner(study.model, names, study.config.timeout, study.config.on_error == "record")) as run:
        for words in replicate.seeds(study, 0, request, 0 * reps, reps):
            start = time.perf_counter()
            run(draw, known, words, False, None)
            times.append(time.perf_counter() - start)
            if times[0] > 10 * _TIMED_SECONDS or sum(times[1:]) > _TIMED_SECONDS:
                break
    return float(np.mean(times[1:] or times))


def _cost(study: Study) -> str:
    config, data_set = study.config, generate(study, 0, {})
    start = time.perf_counter()
    contexts = {name: sample.context(study, data_set, name) for name in study.methods}
    contexts["classical"].chosen()
    fitting = time.perf_counter() - start
    each = sum(
        context.budget or context.reps * (1 if name == "classical" else context.draws)
        for name, context in contexts.items()
    )
    runs, one = config.macroreps * each + config.truth_rule.min_runs, _run_seconds(study)
    seconds = runs * one + config.macroreps * fitting
    cores = 1 if config.executor.name == "serial" else config.executor.cpus or os.cpu_count() or 1
    return (
        f"Expected cost: {runs:,} runs ({config.macroreps:,} data sets of {each:,}, and "
        f"{config.truth_rule.min_runs:,} for the true response) at {1000 * one:.3g} ms each, about "
        f"{duration(seconds / cores)} on {cores} core{'s' * (cores > 1)}. A lower macroreps shortens it."
    )


def carry_out(arguments: Iterable[Any], keys: Mapping[str, Any]) -> Stored:
    return answer([_calibration(composed) for composed in compose(arguments, keys)])


def main(arguments: Namespace) -> str:
    studies = [_calibration(composed) for composed in compose(arguments.words, {})]
    cost = "\n".join(map(_cost, studies))
    if arguments.cost:
        return cost
    print(cost, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
    return shown(answer(studies), arguments.json)
