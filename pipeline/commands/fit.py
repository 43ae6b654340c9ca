"""`fit`: the candidate families of one sample."""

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
from pipeline.inputs.description import described
from pipeline.inputs.given import Known
from pipeline.inputs.measured import measured
from pipeline.inputs.rows import row_of
from pipeline.presentation.report import write_report
from pipeline.store import manifest, shards, summary
from pipeline.store.folder import Folder
from pipeline.store.lock import Lock
from pipeline.store.schemas import DATA, FORMAT
from pipeline.stored import Stored
from sim.errors import BadInput, NoEstimate
from sim.plain import plain
from sim.streams import generator


@dataclass(frozen=True)
class _Settings:
    seed: Annotated[int, Field(ge=0)] = 0
    out: str | Path | None = None
    report: bool = True


def _name(data: Any, keys: Mapping[str, Any]) -> str:
    source = Path(data).name if isinstance(data, str | os.PathLike) else str(getattr(data, "name", None) or "data")
    return f"{source}, {keys['column']}" if "column" in keys else source


def carry_out(data: Any, keys: Mapping[str, Any]) -> Stored:
    own = [key for key in kinds.all_keys() if key not in ("file", "data")]
    refuse_unknown(keys, [*own, *keys_of(_Settings)])
    settings = part(_Settings, keys, "")
    source = {"file": os.fspath(data)} if isinstance(data, str | os.PathLike) else {"data": data}
    given = measured({key: value for key, value in keys.items() if key in own} | source, Path.cwd(), "")
    name, rng = _name(data, keys), partial(generator, settings.seed)
    if isinstance(given, Known):
        raise BadInput(f"{name}: these keys make the input known, which leaves nothing to fit; use it in a study")
    given = checked({name: given})[name]
    try:
        fitted = given.evidence.fit(partial(rng, "fit"))
    except NoEstimate as error:
        raise BadInput(f"{name}: {error}") from None
    found = {"format_version": FORMAT, "kind": "fit", "name": name}
    found |= described(given, given.evidence, fitted, rng("describe"))
    fingerprints = plain(given.identity() | given.fitting() | {"seed": settings.seed})
    wanted = manifest.new("fit", name=name, seed=settings.seed, fingerprints=fingerprints, parts={})
    folder = Folder.at(settings.out or f"{folders.HOME}/fit-{folders.slug(name)}-{manifest.digest(fingerprints)}")
    stored = manifest.for_writing(folder, "fit")
    if difference := stored and manifest.conflict(stored, wanted):
        raise BadInput(f"{folder} holds another fit: {difference}; give another out")
    with closing(Lock(folder)):
        folder.write_json(manifest.NAME, wanted)
        folder.write("config.yaml", yaml.safe_dump(plain(given.keys), sort_keys=False, allow_unicode=True).encode())
        earlier = shards.listed(folder, ["data"])
        row = {"macrorep": 0, "input": name} | row_of(given.evidence)
        written = shards.write(folder, "data", pa.Table.from_pylist([row], DATA))
        for shard in set(earlier) - {written}:
            folder.remove(shard.name)
        folder.write_json(summary.NAME, found)
        if settings.report:
            write_report(folder)
    return Stored(folder)


def main(arguments: Namespace) -> str:
    return shown(carry_out(arguments.path, nested(arguments.words)), arguments.json)
