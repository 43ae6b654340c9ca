"""Generate: a macroreplication's true parameters, true response and data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from numpy.random import Generator

from pipeline.inputs.given import Generated, Known, Measured
from pipeline.inputs.rows import row_of, unpacked
from pipeline.store.schemas import Record
from pipeline.study.study import Study
from pipeline.study.truth import Values, is_finite
from sim.errors import BadInput
from sim.inputs import Distribution, Evidence, InputDraw
from sim.inputs.contract import RngFor
from sim.streams import generator

_MOST_REDRAWS = 1000

Truths = dict[str | None, Values]
"""The true response of each scenario, or under None that of a study without scenarios."""


@dataclass(frozen=True)
class DataSet:
    """What one macroreplication's methods share. `memo` keeps their fits and draws."""

    macrorep: int
    observed: dict[str, Evidence]
    known: dict[str, Distribution]
    truths: Truths
    redraws: int
    memo: dict[Any, Any] = field(default_factory=dict)


def _true_inputs(study: Study, macrorep: int) -> tuple[dict[str, Distribution], Truths, int]:
    """The true distributions and response, and how many earlier draws had no finite response."""
    if not study.random:
        return study.typical, study.typical_responses, 0

    def pick(attempt: int, name: str, parameter: str, prior: Distribution) -> float:
        return float(prior.sample(generator(study.config.seed, macrorep, "theta0", attempt, name, parameter), 1)[0])

    for attempt in range(_MOST_REDRAWS):
        sources = study.typical
        for name, given in study.every_input.items():
            if isinstance(given, Generated):
                sources[name] = given.design.source(partial(pick, attempt, name))
        truths = study.true_responses(sources)
        if all(map(is_finite, truths.values())):
            return sources, truths, attempt
    raise BadInput(f"{_MOST_REDRAWS} draws of the true parameters all give an unstable system; change their priors")


def evidence_of(given: Measured | Generated, source: InputDraw | None, rng_for: RngFor, row: Record | None) -> Evidence:
    """One input's evidence in one macroreplication. A stored `row` of generated evidence is used as it is."""
    if isinstance(given, Measured):
        return given.evidence
    made = given.design.restore(*unpacked(row)) if row else given.design.evidence(source, rng_for)
    return replace(made, source=source)  # type: ignore[type-var]


def _rng(seed: int, macrorep: int, name: str, key: str) -> Generator:
    return generator(seed, macrorep, key, name)


def generate(study: Study, macrorep: int, stored: Mapping[str, Record]) -> DataSet:
    """The evidence on each input that is not known. `stored` are the macroreplication's rows of data/."""
    sources, truths, redraws = _true_inputs(study, macrorep)
    observed, known = {}, {}
    for name, given in study.every_input.items():
        if isinstance(given, Known):
            known[name] = sources[name]
        else:
            rng_for = partial(_rng, study.config.seed, macrorep, name)
            observed[name] = evidence_of(given, sources[name], rng_for, stored.get(name))
    return DataSet(macrorep, observed, known, truths, redraws)


def rows(data_set: DataSet) -> list[Record]:
    """The data set as rows of data/."""
    shared = {"macrorep": data_set.macrorep, "redraws": data_set.redraws}
    return [shared | {"input": name} | row_of(evidence) for name, evidence in data_set.observed.items()]
