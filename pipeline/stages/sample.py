"""Sample: the input models that each method wants simulated."""

import json
from typing import Any

from pipeline.config.methods import Size
from pipeline.stages.generate import DataSet
from pipeline.study.study import Study
from sim import registry
from sim.context import Context
from sim.methods import _naive
from sim.plain import plain
from sim.protocol import Draw, Procedure

_encode = json.JSONEncoder(allow_nan=False, default=plain).encode


def context(study: Study, data_set: DataSet, name: str) -> Context:
    """The macroreplication as the method `name` sees it."""
    config = study.config
    own = study.methods[name].size if name in study.methods else Size()
    sizes = study.sizes.for_method(own.draws, own.reps, reserved=study.naive_runs)
    return Context(
        config.seed,
        data_set.macrorep,
        data_set.observed,
        data_set.known,
        study.model.params,
        name,
        sizes.draws,
        sizes.reps,
        config.level,
        sizes.budget,
        config.common_random_numbers,
        data_set.memo,
    )


def procedure(study: Study, data_set: DataSet, name: str) -> Procedure:
    if name == _naive.NAIVE:
        return _naive.procedure(context(study, data_set, name), study.naive_runs)
    method = study.methods[name]
    return registry.module("sim.methods", method.use).procedure(context(study, data_set, name), method.options)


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
