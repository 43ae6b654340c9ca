"""Generate: a macroreplication's true parameters, true response and data."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from pipeline.inputs.given import Generated, Known, Measured
from pipeline.store.schemas import Record
from pipeline.study.study import Study
from pipeline.study.truth import Values, is_finite
from sim.errors import BadInput
from sim.inputs import Distribution, Evidence
from sim.inputs.kinds.observed import Observed
from sim.plain import plain
from sim.streams import generator

_MOST_REDRAWS = 1000


@dataclass(frozen=True)
class DataSet:
    """What one macroreplication's methods share. `memo` keeps their fits and draws."""

    macrorep: int
    observed: dict[str, Evidence]
    known: dict[str, Distribution]
    truth: Values
    redraws: int
    memo: dict[Any, Any] = field(default_factory=dict)


def _true_inputs(study: Study, macrorep: int) -> tuple[dict[str, Distribution], Values, int]:
    """The true distributions and response, and how many earlier draws had no finite response."""
    if not study.random:
        sources = study.typical
        return sources, study.truth.of(study.model, sources), 0

    def pick(attempt: int, name: str, parameter: str, prior: Distribution) -> float:
        return float(prior.sample(generator(study.config.seed, macrorep, "theta0", attempt, name, parameter), 1)[0])

    for attempt in range(_MOST_REDRAWS):
        sources = study.typical
        for name, given in study.inputs.items():
            if isinstance(given, Generated):
                sources[name] = given.design.source(partial(pick, attempt, name))
        if is_finite(truth := study.truth.of(study.model, sources)):
            return sources, truth, attempt
    raise BadInput(f"{_MOST_REDRAWS} draws of the true parameters all give an unstable system; change their priors")


def generate(study: Study, macrorep: int, stored: Mapping[str, Record]) -> DataSet:
    """Data that are `stored` are used as they are."""
    sources, truth, redraws = _true_inputs(study, macrorep)
    observed: dict[str, Evidence] = {}
    for name, given in study.inputs.items():
        if isinstance(given, Known):
            continue
        source = sources[name] if isinstance(given, Generated) else None
        if name in stored:
            data, training = stored[name]["values"], stored[name]["training"]
        elif isinstance(given, Measured):
            data, training = given.evidence.data, given.evidence.training
        else:
            rng, size = partial(generator, study.config.seed, macrorep), given.design.training
            data = sources[name].sample(rng("data", name), given.design.n)
            training = sources[name].sample(rng("training", name), size) if size else None
        observed[name] = Observed(np.array(data), given.options, training, source)
    return DataSet(
        macrorep, observed, {name: sources[name] for name in sources if name not in observed}, truth, redraws
    )


def _row(evidence: Evidence) -> Record:
    packed, source = evidence.packed(), evidence.source
    row = {"kind": evidence.kind, "values": packed.values, "training": packed.training}
    if packed.details:
        row["details"] = json.dumps(plain(packed.details))
    if source is not None:
        row |= {"family": source.family, "parameters": json.dumps(plain(source.parameters))}
    return row


def rows(data_set: DataSet) -> list[Record]:
    """The data set as rows of data/."""
    shared = {"macrorep": data_set.macrorep, "redraws": data_set.redraws}
    return [shared | {"input": name} | _row(evidence) for name, evidence in data_set.observed.items()]
