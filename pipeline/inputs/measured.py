"""An input with evidence of the user's own, of whichever kind its keys ask for."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.config.typed import refuse_unknown
from pipeline.inputs import kinds
from pipeline.inputs.given import Known, Measured, digest
from pipeline.inputs.source import Reading, Source, listed
from sim.arrays import Floats
from sim.errors import BadInput


def read(source: Source) -> Reading | Known:
    """Read `source` as the kind that it asks for, refusing any key that would have no effect."""
    refuse_unknown(source.keys, kinds.all_keys(), source.where)
    kind = kinds.claimed(source.keys, source.where)
    for key, value in source.keys.items():
        # A key that is switched off asks for nothing.
        if key not in kinds.module(kind).KEYS and value is not None and value is not False:
            raise BadInput(f"{source.key(key)} has no effect on an input of the kind {kind}; remove it")
    return kinds.module(kind).read(source)


def _recorded(source: Source, values: Floats) -> dict[str, Any]:
    """The keys as config.yaml records them: with a whole path, or a digest of data that were in memory."""
    if "file" in source.keys:
        return source.keys | {"file": str(source.data)}
    return source.keys | {"data": digest(values)} if "data" in source.keys else source.keys


def measured(keys: Mapping[str, Any], base: Path, where: str) -> Measured | Known:
    source = Source(listed(keys), base, where)
    reading = read(source)
    if isinstance(reading, Known):
        return reading
    packed = reading.evidence.packed()
    recorded = _recorded(source, packed.values)
    if packed.training is not None:
        recorded["training"] = _recorded(replace(source, keys=dict(recorded["training"])), packed.training)
    return Measured(recorded, reading.evidence, list(reading.notes), list(reading.warnings), reading.sample)
