"""Generate: a macroreplication's true parameters, true response and data."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from pipeline.config.inputs import Generated, Known, Measured
from pipeline.study.study import Study
from pipeline.study.truth import Values, is_finite
from sim.case import Observed
from sim.errors import BadInput
from sim.inputs import Distribution
from sim.plain import plain
from sim.streams import generator

_MOST_REDRAWS = 1000

Row = dict[str, Any]


@dataclass(frozen=True)
class World:
    """What one macroreplication's methods share. `memo` keeps their fits and draws."""

    macrorep: int
    observed: dict[str, Observed]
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


def generate(study: Study, macrorep: int, stored: Mapping[str, Row]) -> World:
    """Data that are `stored` are used as they are."""
    sources, truth, redraws = _true_inputs(study, macrorep)
    observed = {}
    for name, given in study.inputs.items():
        if isinstance(given, Known):
            continue
        source = sources[name] if isinstance(given, Generated) else None
        if name in stored:
            data, training = stored[name]["values"], stored[name]["training"]
        elif isinstance(given, Measured):
            data, training = given.data, given.training
        else:
            rng, size = partial(generator, study.config.seed, macrorep), given.design.training
            data = sources[name].sample(rng("data", name), given.design.n)
            training = sources[name].sample(rng("training", name), size) if size else None
        observed[name] = Observed(np.array(data), given.options, training, source)
    return World(macrorep, observed, {name: sources[name] for name in sources if name not in observed}, truth, redraws)


def rows(world: World) -> list[Row]:
    """The world as rows of data/."""
    return [
        {
            "macrorep": world.macrorep,
            "input": name,
            "values": seen.data,
            "training": seen.training,
            "family": seen.source and seen.source.family,
            "parameters": seen.source and json.dumps(plain(seen.source.parameters)),
            "redraws": world.redraws,
        }
        for name, seen in world.observed.items()
    ]
