"""`fit`: the candidate families of one sample, or of each of its groups."""

import os
from argparse import Namespace
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pyarrow as pa
import yaml
from pydantic import Field

from pipeline.commands.study import shown
from pipeline.config.overrides import nested
from pipeline.config.typed import keys_of, part, refuse_unknown
from pipeline.engine import folders
from pipeline.inputs import kinds
from pipeline.inputs.across import checked
from pipeline.inputs.by import groups, is_split
from pipeline.inputs.description import described
from pipeline.inputs.given import Known, Measured
from pipeline.inputs.measured import measured
from pipeline.inputs.rows import row_of
from pipeline.inputs.source import Source, listed
from pipeline.presentation.report import write_report
from pipeline.store import manifest, shards, summary
from pipeline.store.folder import Folder
from pipeline.store.lock import Lock
from pipeline.store.schemas import DATA, FORMAT
from pipeline.stored import Stored
from sim.errors import BadInput, NoEstimate
from sim.plain import plain
from sim.streams import generator

_NOT_FOR_A_FILE = ("file", "data", "summary", "guess", "family", "probabilities")


@dataclass(frozen=True)
class _Settings:
    seed: Annotated[int, Field(ge=0)] = 0
    out: str | Path | None = None
    report: bool = True


def _name(data: Any, keys: Mapping[str, Any]) -> str:
    own = Path(data).name if isinstance(data, str | os.PathLike) else getattr(data, "name", None)
    # A data frame's `name` may be one of its columns.
    source = "data" if getattr(own, "ndim", 0) else str(own or "data")
    return source if keys.get("column") is None else f"{source}, {keys['column']}"


def _inputs(name: str, source: Source) -> dict[str, Measured]:
    """The sample under its name, or with `by` each of its groups."""
    found = {}
    for own, own_source in (groups(name, source) if is_split(source) else {name: source}).items():
        given = measured(own_source)
        if isinstance(given, Known):
            raise BadInput(f"{name}: these keys make the input known, which leaves nothing to fit; use it in a study")
        found[own] = given
    return checked(found)


def _described(name: str, given: Measured, seed: int) -> dict[str, Any]:
    try:
        fitted = given.evidence.fit(partial(generator, seed, "fit"))
    except NoEstimate as error:
        raise BadInput(f"{name}: {error}") from None
    return described(given, given.evidence, fitted, generator(seed, "describe"))


def _of_groups(fits: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The summary of several groups: each one's fit under `inputs`, and all their candidates."""
    return {
        "n": sum(fit["n"] for fit in fits.values()),
        "candidates": [{"input": name} | one for name, fit in fits.items() for one in fit["candidates"]],
        "inputs": fits,
        "failed": {},
        "warnings": [f"{name}: {warning}" for name, fit in fits.items() for warning in fit["warnings"]],
        "notes": [],
    }


def carry_out(data: Any, keys: Mapping[str, Any]) -> Stored:
    accepted = [key for key in kinds.all_keys() if key not in _NOT_FOR_A_FILE]
    refuse_unknown(keys, [*accepted, *keys_of(_Settings)])
    settings, name = part(_Settings, keys, ""), _name(data, keys)
    place = {"file": os.fspath(data)} if isinstance(data, str | os.PathLike) else {"data": data}
    source = Source(listed({key: value for key, value in keys.items() if key in accepted}) | place, Path.cwd(), "")
    inputs = _inputs(str(keys.get("column", "values")) if is_split(source) else name, source)
    fits = {own: _described(own, given, settings.seed) for own, given in inputs.items()}
    identities = {own: given.identity() | given.fitting() for own, given in inputs.items()}
    recorded = {own: given.keys for own, given in inputs.items()}
    if is_split(source):
        found, identity, config = _of_groups(fits), {"inputs": identities}, {"inputs": recorded}
    else:
        found, identity, config = fits[name], identities[name], recorded[name]

    fingerprints = plain(identity | {"seed": settings.seed})
    wanted = manifest.new("fit", name=name, seed=settings.seed, fingerprints=fingerprints, parts={})
    folder = Folder.at(settings.out or f"{folders.HOME}/fit-{folders.slug(name)}-{manifest.digest(fingerprints)}")
    stored = manifest.for_writing(folder, "fit")
    if difference := stored and manifest.conflict(stored, wanted):
        raise BadInput(f"{folder} holds another fit: {difference}; give another out")
    with closing(Lock(folder)):
        folder.write_json(manifest.NAME, wanted)
        folder.write("config.yaml", yaml.safe_dump(plain(config), sort_keys=False, allow_unicode=True).encode())
        _store_data(folder, inputs)
        folder.write_json(summary.NAME, {"format_version": FORMAT, "kind": "fit", "name": name} | found)
        if settings.report:
            write_report(folder)
    return Stored(folder)


def _store_data(folder: Folder, inputs: dict[str, Measured]) -> None:
    earlier = shards.listed(folder, ["data"])
    rows = [{"macrorep": 0, "input": name} | row_of(given.evidence) for name, given in inputs.items()]
    written = shards.write(folder, "data", pa.Table.from_pylist(rows, DATA))
    for shard in set(earlier) - {written}:
        folder.remove(shard.name)


def main(arguments: Namespace) -> str:
    return shown(carry_out(arguments.path, nested(arguments.words)), arguments.json)
