"""`calibrate`: the coverage that each method reaches if the fitted inputs of an analysis are the truth."""

import os
import sys
import time
from argparse import Namespace
from contextlib import closing
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pipeline.commands.study import shown
from pipeline.config.compose import Composed, compose
from pipeline.config.inputs import Measured
from pipeline.engine.progress import duration
from pipeline.engine.session import answered, complete
from pipeline.stages import replicate, sample
from pipeline.stages.generate import generate
from pipeline.study.study import Study, prepare
from sim.errors import BadInput
from sim.inputs import Fit
from sim.plain import plain
from sim.protocol import Draw, Request

_TRUTH_FACTOR = 10
_TIMED_SECONDS = 0.5


def _generated(given: Measured, fit: Fit) -> dict[str, Any]:
    """Samples of the same size from the most probable family. They are not rounded."""
    best = fit.best
    parameters = {"values": given.data} if best.family == "empirical" else best.mle.parameters
    sizes = {"n": len(given.data), "training": None if given.training is None else len(given.training)}
    options = asdict(given.options) | {"resolution": None}
    return plain({"generate": {"family": best.family, **parameters}, **sizes, **options})


def _calibration(composed: Composed) -> Study:
    analysis, config = prepare(composed, "analyze"), composed.config
    case = sample.case(analysis, generate(analysis, 0, {}), "")
    measured = {name: given for name, given in analysis.inputs.items() if isinstance(given, Measured)}
    if not measured:
        raise BadInput("calibrate needs an input with data; for inputs whose truth you know, use run")
    naive, runs = analysis.naive_runs, config.budget or config.draws * config.reps
    config = replace(
        config,
        name=f"{analysis.config.name}-calibration",
        inputs=config.inputs | {name: _generated(given, case.fit(name)) for name, given in measured.items()},
        truth="simulate",
        truth_rule=replace(config.truth_rule, precision=None, min_runs=_TRUTH_FACTOR * runs),
        theta0="prior_mean",
        methods=config.methods + ["classical"] * bool(naive),
        method=config.method | ({"classical": {"reps": naive}} if naive else {}),
        budget=config.budget and max(config.budget - naive, 40),
    )
    study = prepare(replace(composed, config=config), "run")
    notes = [
        f"{name} is taken to be {case.fit(name).best.family}, with {len(given.data):,} values in each data set"
        + ("." if case.fit(name).adequate else "; it fits the real data badly, so their coverage may be lower.")
        for name, given in measured.items()
    ]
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
    config, world = study.config, generate(study, 0, {})
    start = time.perf_counter()
    cases = {name: sample.case(study, world, name) for name in study.methods}
    cases["classical"].chosen()
    fitting = time.perf_counter() - start
    each = sum(case.budget or case.reps * (1 if name == "classical" else case.draws) for name, case in cases.items())
    runs, one = config.macroreps * each + config.truth_rule.min_runs, _run_seconds(study)
    seconds = runs * one + config.macroreps * fitting
    cores = 1 if config.executor.name == "serial" else config.executor.cpus or os.cpu_count() or 1
    return (
        f"Expected cost: {runs:,} runs ({config.macroreps:,} data sets of {each:,}, and "
        f"{config.truth_rule.min_runs:,} for the true response) at {1000 * one:.3g} ms each, about "
        f"{duration(seconds / cores)} on {cores} core{'s' * (cores > 1)}. A lower macroreps shortens it."
    )


def main(arguments: Namespace) -> str:
    studies = [_calibration(composed) for composed in compose(arguments.words, {})]
    cost = "\n".join(map(_cost, studies))
    if arguments.cost:
        return cost
    print(cost, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
    return shown(answered(complete([studies])[0]), arguments.json)
