"""Sample: the input models that each method wants simulated."""

import json
from dataclasses import replace
from typing import Any

from pipeline.config.methods import Size
from pipeline.stages.generate import DataSet
from pipeline.store.manifest import digest
from pipeline.store.schemas import stored_name
from pipeline.study.scenarios import Params
from pipeline.study.study import Study
from sim import registry
from sim.context import Context
from sim.methods import _naive
from sim.methods._scenarios import Variant, paired
from sim.plain import plain
from sim.protocol import Draw, Procedure

_SEPARABLE = ("auto", "classical", _naive.NAIVE)
"""The methods whose draws of one input, and whose arms' names, stay the same when a scenario adds another input."""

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
        config.precision,
    )


def started(study: Study, seen: Context) -> Procedure:
    """An instance of the method that `seen` is for."""
    if seen.method == _naive.NAIVE:
        return _naive.procedure(seen, study.naive_runs)
    method = study.methods[seen.method]
    return registry.module("sim.methods", method.use).procedure(seen, method.options)


def procedure(study: Study, data_set: DataSet, name: str) -> Procedure:
    """The method `name`, in a study without scenarios."""
    rounds = started(study, context(study, data_set, name))
    return paired(rounds) if study.config.common_random_numbers else rounds


def variants(study: Study, name: str) -> dict[str, Variant]:
    """The scenarios as the method `name` simulates them.

    If it can, it draws for each scenario only the inputs that the scenario and the baseline add. Otherwise a scenario
    that adds an input changes the draws of all, and their stored names change with them.
    """
    use = study.methods[name].use if name in study.methods else name
    shared = set(next(iter(study.scenarios.values())).added)
    if use not in _SEPARABLE or not (shared or set(study.fitted) & set(study.inputs)):
        shared = set(study.every_input) - set(study.inputs)
    found = {}
    for scenario, one in study.scenarios.items():
        added = frozenset(shared | set(one.added))
        key = stored_name(scenario, one.identity)
        key += f";with={digest([sorted(added), sorted(shared)])}" if added else ""
        found[scenario] = Variant(key, one.changes, added)
    return found


def for_variants(study: Study, seen: Context, own: list[Variant], every: list[Variant]) -> Context:
    """`seen`, with only the inputs that are drawn for the `own` scenarios, out of `every` one."""
    added = frozenset().union(*(variant.added for variant in own))
    observed = {name: evidence for name, evidence in seen.observed.items() if name in study.inputs or name in added}
    return replace(seen, observed=observed, added=added - every[0].added)


def _text(parameters: Any) -> str:
    try:
        return _encode(parameters)
    except ValueError:
        return _encode(plain(parameters))


def described(draw: Draw) -> list[tuple[str | None, str | None, str]]:
    """(input, family, parameters) for each drawn input, and a row with neither name for changes to the params."""
    rows: list[tuple[str | None, str | None, str]]
    rows = [(name, drawn.family, _text(drawn.parameters)) for name, drawn in draw.inputs.items()]
    params = draw.params.recorded if isinstance(draw.params, Params) else dict(draw.params)
    return [*rows, (None, None, _text(params))] if draw.params or not rows else rows
