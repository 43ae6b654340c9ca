"""From an analysis to the studies that calibrate it: one for each truth that its data allow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pipeline.config.compose import Composed
from pipeline.inputs.given import Known, Measured
from pipeline.inputs.imitation import regenerated
from pipeline.study.scenarios import label
from pipeline.study.study import Study, prepare
from sim.errors import BadInput, suggestion
from sim.inputs import Fit, unkind
from sim.inputs.contract import FITTED

_TRUTH_FACTOR = 10
_LEAST_BUDGET = 40


@dataclass(frozen=True)
class Calibration:
    """`studies` are by the name of their truth, the fitted one first. `changed` lists the inputs that each changes."""

    studies: dict[str, Study]
    changed: dict[str, list[str]]


def _wanted(names: list[str] | None) -> list[str]:
    """The less kind truths that are asked for."""
    for name in names or ():
        if name not in (known := [FITTED, *unkind.MEANINGS]):
            raise BadInput(f"truths has no {name}; {suggestion(name, known)}")
    return [name for name in unkind.MEANINGS if names is None or name in names]


def _scenarios(composed: Composed, analysis: Study, generated: Mapping[str, Any]) -> dict[str, Any]:
    """The study's scenarios, with `generated` data in place of their own."""
    found = {}
    for name, one in analysis.scenarios.items():
        changes, recorded = one.changes, one.recorded["inputs"]
        inputs: dict[str, Any] = {own: {"scale": factor} for own, factor in changes.scales.items()}
        inputs |= {own: Known(recorded[own], draw) for own, draw in changes.known.items()}
        inputs |= {own: generated.get(added, one.added[added]) for own, added in changes.measured.items()}
        found[name] = {**(composed.config.scenarios[name] or {}), "inputs": inputs}
    return found


def _study(composed: Composed, analysis: Study, generated: Mapping[str, Any]) -> Study:
    """The study that repeats `analysis` on `generated` data, with the naive interval as one more method."""
    config, naive = composed.config, analysis.naive_runs
    config = replace(
        config,
        name=f"{analysis.config.name}-calibration",
        inputs={name: generated.get(name, given) for name, given in analysis.inputs.items()},
        scenarios=_scenarios(composed, analysis, generated),
        truth="simulate",
        truth_rule=replace(config.truth_rule, precision=None, min_runs=_TRUTH_FACTOR * analysis.sizes.runs),
        theta0="prior_mean",
        methods=[*config.methods, "classical"] if naive else config.methods,
        method=config.method | ({"classical": {"reps": naive}} if naive else {}),
        budget=config.budget and max(config.budget - naive, _LEAST_BUDGET),
    )
    return prepare(replace(composed, config=config), "run")


def _assumed(name: str, given: Measured, fit: Fit) -> str:
    """What is taken to be the truth of one input."""
    size, noun = given.evidence.size, given.evidence.noun
    if size is None:
        return f"{name} is taken to be the median of its guess, and each data set's guess errs as much as it admits."
    return f"{name} is taken to be {fit.best.family}, with {size:,} {noun}{'' if size == 1 else 's'} in each data set."


def calibration(composed: Composed, analysis: Study, fits: Mapping[str, Fit]) -> Calibration:
    """`analysis` is the study that `composed` describes, and `fits` are those of its inputs."""
    measured = {name: given for name, given in analysis.every_input.items() if isinstance(given, Measured)}
    if not measured:
        raise BadInput("calibrate needs an input with data; for inputs whose truth you know, use run")
    fitted = {name: regenerated(given, fits[name]) for name, given in measured.items()}
    study = _study(composed, analysis, fitted)
    notes = [_assumed(label(name), given, fits[name]) for name, given in measured.items()]
    warnings = [
        f"{fits[name].best.family} fits the real data of {label(name)} badly, so their coverage may be lower."
        for name in measured
        if not fits[name].adequate
    ]
    notes.append("classical is the naive interval.")
    studies = {FITTED: replace(study, notes=[*study.notes, *notes], warnings=[*study.warnings, *warnings])}
    changed = {}
    offered = {name: given.evidence.truths(fits[name]) for name, given in measured.items()}
    for truth in _wanted(composed.config.truths):
        if names := [name for name in measured if truth in offered[name]]:
            harder = {name: regenerated(measured[name], fits[name], truth) for name in names}
            studies[truth], changed[truth] = _study(composed, analysis, fitted | harder), list(map(label, names))
    return Calibration(studies, changed)
