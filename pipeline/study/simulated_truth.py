"""`truth: simulate`: a study of its own, with the true inputs known, whose estimate becomes the truth."""

from dataclasses import replace
from typing import Any

from pipeline.config import methods
from pipeline.inputs.given import Input, Known
from pipeline.study.scenarios import Scenario
from pipeline.study.study import Study
from pipeline.study.truth import Truth
from sim.errors import Stopped

# Its runs must be independent of those that it judges.
_SEED_OFFSET = 2**32


def _known(given: Input) -> Known:
    """The input at its truth."""
    if isinstance(given, Known):
        return given
    truth = given.keys["generate"]
    return Known(truth if isinstance(truth, dict) else given.identity(), given.typical)


def _at_truth(scenario: Scenario) -> Scenario:
    """The scenario with each input that it adds at its truth."""
    known = {name: _known(scenario.added[added]) for name, added in scenario.changes.measured.items()}
    draws = {**scenario.changes.known, **{name: given.typical for name, given in known.items()}}
    inputs = scenario.recorded["inputs"] | {name: given.keys for name, given in known.items()}
    changes = replace(scenario.changes, known=draws, measured={})
    return replace(scenario, changes=changes, added={}, recorded=scenario.recorded | {"inputs": inputs})


def study_for(study: Study) -> Study:
    rule = study.config.truth_rule
    inputs: dict[str, Input] = {name: _known(given) for name, given in study.inputs.items()}
    scenarios = {name: _at_truth(one) for name, one in study.scenarios.items()}
    method = methods.resolve("true_inputs", {"precision": rule.precision, "max_runs": rule.max_runs})
    config = replace(
        study.config,
        name="truth",
        inputs={name: given.keys for name, given in inputs.items()},
        scenarios={name: one.recorded for name, one in scenarios.items()},
        goal=None,
        targets={},
        plan=None,
        truth="none",
        methods=["true_inputs"],
        method={"true_inputs": method.keys()},
        seed=study.config.seed + _SEED_OFFSET,
        macroreps=1,
        draws=2,
        reps=rule.min_runs,
        budget=None,
        precision=None,
        level=rule.level,
        common_random_numbers=False,
        report=False,
    )
    alone = Study("analyze", config, study.model, inputs, {"true_inputs": method}, Truth("none"), [], {}, {})
    return replace(alone, scenarios=scenarios)


def with_truth(study: Study, summary: dict[str, Any]) -> Study:
    """`study`, with the truth from the summary of `study_for(study)`."""
    for problem in summary["no_estimate"]:
        raise Stopped(f"truth: simulate gave no result (its keys are under truth_rule): {problem['error']}")
    values: dict[str, Any] = {}
    warnings, notes = [], []
    for row in summary["results"]:
        own = values.setdefault(row["scenario"], {}) if study.scenarios else values
        own[row["output"]] = row["estimate"]
        name = f"{row['output']} under {row['scenario']}" if study.scenarios else row["output"]
        said = (
            f"The true {name} is simulated: {row['estimate']:.6g} ± {row['upper'] - row['estimate']:.2g} "
            f"at {100 * summary['level']:g}%, from {row['details']['runs_used']:,} runs"
        )
        if row["failed_runs"]:
            warnings.append(f"{said}; {row['failed_runs']:,} failed.")
        else:
            notes.append(f"{said}.")
    truth = replace(study.truth, values=values)
    return replace(study, truth=truth, warnings=study.warnings + warnings, notes=study.notes + notes)
