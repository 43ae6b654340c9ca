"""`calibrate`: the coverage that each method reaches on a model, under truths that its data allow."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pipeline.commands.study import answer, shown
from pipeline.config.compose import Composed, compose
from pipeline.engine.session import complete
from pipeline.presentation.display import DISPLAY
from pipeline.presentation.progress import duration
from pipeline.presentation.tables import Summary
from pipeline.presentation.words import count
from pipeline.stages import replicate, sample
from pipeline.stages.generate import generate
from pipeline.store import summary
from pipeline.store.folder import Folder
from pipeline.stored import Stored, sweep_summary
from pipeline.study.calibration import Calibration, calibration
from pipeline.study.study import Study, prepare
from sim.errors import BadInput, Stopped
from sim.inputs.contract import FITTED

_ROW_KEYS = ("scenario", "method", "output")
_MEASURES = ("macroreps", "coverage", "coverage_se", "length", "truth")


def _planned(composed: Composed) -> Calibration:
    analysis = prepare(composed, "analyze")
    context = sample.context(analysis, generate(analysis, 0, {}), "")
    return calibration(composed, analysis, {name: context.fit(name) for name in context.observed})


def _cost(plan: Calibration) -> str:
    study, truths = plan.studies[FITTED], len(plan.studies)
    config, data_set, systems = study.config, generate(study, 0, {}), len(study.scenarios) or 1
    start = time.perf_counter()
    contexts = {name: sample.context(study, data_set, name) for name in study.methods}
    contexts["classical"].chosen()
    fitting = time.perf_counter() - start
    each = systems * sum(
        context.budget or context.reps * (1 if name == "classical" else context.draws)
        for name, context in contexts.items()
    )
    for_truth = systems * config.truth_rule.min_runs
    runs, one = config.macroreps * each + for_truth, replicate.run_seconds(study)
    seconds = truths * (runs * one + config.macroreps * fitting)
    cores = 1 if config.executor.name == "serial" else config.executor.cpus or os.cpu_count() or 1
    repeated, shorter = (f" for each of {truths} truths", ", and so does truths=[fitted]") if truths > 1 else ("", "")
    return (
        f"Expected cost: {runs:,} runs ({config.macroreps:,} data sets of {each:,}, and {for_truth:,} for the true "
        f"response){repeated}. At {1000 * one:.3g} ms a run, that is about {duration(seconds / cores)} on "
        f"{count(cores, 'core')}. A lower macroreps shortens it{shorter}."
    )


def _under(truth: str, study: Study, job: Stored) -> Summary | str:
    """The summary under a less kind truth, which is stored inside the `job`, or else why there is none."""
    config = replace(study.config, out=str(Folder.at(job.folder) / truth), report=False)
    try:
        (result,) = complete([[replace(study, config=config, swept={})]], DISPLAY, title=f"{config.name}, {truth}")
    except (BadInput, Stopped) as error:
        # The model may fail on values that it has not met before. The other truths still stand.
        return str(error).partition("\n")[0]
    return result.summary


def _measures(row: Mapping[str, Any], part: str, found: Summary | str) -> dict[str, Any]:
    """What the same row of `part` measures under another truth."""
    if isinstance(found, str):
        return {"error": found}
    for other in found.get(part, ()):
        if all(other.get(key) == row.get(key) for key in _ROW_KEYS):
            return {key: other[key] for key in _MEASURES}
    errors = [one["error"] for one in found["no_estimate"] if one["method"] == row["method"]]
    return {"error": errors[0] if errors else "it has no result"}


def _ranged(fitted: Summary, others: Mapping[str, Summary | str], changed: Mapping[str, list[str]]) -> Summary:
    """The summary `fitted`, with each row's measures under each truth, and the range of its coverage."""

    def ranged(row: dict[str, Any], part: str) -> dict[str, Any]:
        truths = {FITTED: _measures(row, part, fitted)}
        truths |= {name: _measures(row, part, found) | {"inputs": changed[name]} for name, found in others.items()}
        coverages = [one["coverage"] for one in truths.values() if one.get("coverage") is not None]
        return row | {"truths": truths, "coverage_range": [min(coverages), max(coverages)] if coverages else None}

    parts = [part for part in ("results", "comparisons") if part in fitted]
    return fitted | {part: [ranged(row, part) for row in fitted[part]] for part in parts}


def _restate(folder: Folder, found: Summary, report: bool) -> None:
    """Make `found` the folder's summary."""
    if found != summary.stored(folder):
        folder.remove(summary.REPORT)
        folder.write_json(summary.NAME, found)
    if report and summary.REPORT not in folder.names():
        DISPLAY.write_report(folder)


def _calibrated(plans: list[Calibration]) -> Stored:
    """One plan, or one for each job of a sweep. The result is that of the fitted truth, with the others' range."""
    studies = [plan.studies[FITTED] for plan in plans]
    result, report = answer(studies), studies[0].config.report
    for plan, job in zip(plans, result.jobs or [result], strict=True):
        others = {truth: _under(truth, plan.studies[truth], job) for truth in plan.changed}
        _restate(Folder.at(job.folder), _ranged(job.summary, others, plan.changed), report)
    folder = Folder.at(result.folder)
    if result.jobs:
        _restate(folder, sweep_summary(folder, result.manifest), report)
    return Stored(folder)


def carry_out(arguments: Iterable[Any], keys: Mapping[str, Any]) -> Stored:
    return _calibrated([_planned(composed) for composed in compose(arguments, keys)])


def main(arguments: Namespace) -> str:
    plans = [_planned(composed) for composed in compose(arguments.words, {})]
    cost = "\n".join(map(_cost, plans))
    if arguments.cost:
        return cost
    print(cost, end="\n\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
    return shown(_calibrated(plans), arguments.json)
