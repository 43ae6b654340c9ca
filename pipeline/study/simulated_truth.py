"""`truth: simulate`: a study of its own, with the true inputs known, whose estimate becomes the truth."""

from dataclasses import replace
from typing import Any

from pipeline.config import methods
from pipeline.inputs.given import Input, Known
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


def study_for(study: Study) -> Study:
    rule = study.config.truth_rule
    inputs: dict[str, Input] = {name: _known(given) for name, given in study.inputs.items()}
    method = methods.resolve("true_inputs", {"precision": rule.precision, "max_runs": rule.max_runs})
    config = replace(
        study.config,
        name="truth",
        inputs={name: given.keys for name, given in inputs.items()},
        truth="none",
        methods=["true_inputs"],
        method={"true_inputs": method.keys()},
        seed=study.config.seed + _SEED_OFFSET,
        macroreps=1,
        draws=2,
        reps=rule.min_runs,
        budget=None,
        level=rule.level,
        common_random_numbers=False,
        report=False,
    )
    return Study("analyze", config, study.model, inputs, {"true_inputs": method}, Truth("none"), [], {}, {})


def with_truth(study: Study, summary: dict[str, Any]) -> Study:
    """`study`, with the truth from the summary of `study_for(study)`."""
    for problem in summary["no_estimate"]:
        raise Stopped(f"truth: simulate gave no result (its keys are under truth_rule): {problem['error']}")
    values = {row["output"]: row["estimate"] for row in summary["results"]}
    notes = [
        f"The true {row['output']} is simulated: {row['estimate']:.6g} ± {row['upper'] - row['estimate']:.2g} "
        f"at {100 * summary['level']:g}%, from {row['details']['runs_used']:,} runs"
        + (f"; {row['failed_runs']:,} failed." if row["failed_runs"] else ".")
        for row in summary["results"]
    ]
    return replace(study, truth=replace(study.truth, values=values), warnings=study.warnings + notes)
