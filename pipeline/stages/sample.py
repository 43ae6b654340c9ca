"""Sample: the input models that each method wants simulated."""

import json
from typing import Any

from pipeline.stages.generate import World
from pipeline.study.study import Study
from sim import registry
from sim.case import Case
from sim.plain import plain
from sim.protocol import Draw, Procedure

_encode = json.JSONEncoder(allow_nan=False, default=plain).encode


def case(study: Study, world: World, name: str) -> Case:
    """The macroreplication as the method `name` sees it. A method's own draws or reps override the budget."""
    config = study.config
    size = study.methods[name].size if name in study.methods else None
    draws, reps = (size.draws, size.reps) if size else (None, None)
    budget = config.budget and config.budget - study.naive_runs
    return Case(
        config.seed,
        world.macrorep,
        world.observed,
        world.known,
        study.model.params,
        name,
        draws or (max(budget // (reps or config.reps), 2) if budget else config.draws),
        reps or config.reps,
        config.level,
        None if draws or reps else budget,
        config.common_random_numbers,
        world.memo,
    )


def procedure(study: Study, world: World, name: str) -> Procedure:
    method = study.methods[name]
    return registry.module("sim.methods", method.use).procedure(case(study, world, name), method.options)


def _text(parameters: Any) -> str:
    try:
        return _encode(parameters)
    except ValueError:
        return _encode(plain(parameters))


def described(draw: Draw) -> list[tuple[str | None, str | None, str]]:
    """(input, family, parameters) for each drawn input, and a row with neither name for changes to the params."""
    rows: list[tuple[str | None, str | None, str]]
    rows = [(name, drawn.family, _text(drawn.parameters)) for name, drawn in draw.inputs.items()]
    return [*rows, (None, None, _text(dict(draw.params)))] if draw.params or not rows else rows
