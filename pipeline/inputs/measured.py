"""An input with evidence of the user's own, of whichever kind its keys ask for."""

from dataclasses import replace
from typing import Any

from pipeline.config.typed import refuse_unknown
from pipeline.inputs import kinds
from pipeline.inputs.given import Known, Measured, digest
from pipeline.inputs.source import Reading, Source
from sim.arrays import Floats
from sim.plain import plain


def read(source: Source) -> Reading | Known:
    """Read `source` as the kind that it asks for, which for a column of text is labels."""
    refuse_unknown(source.keys, kinds.all_keys(), source.where)
    kind = kinds.claimed(source.keys, source.where)
    if kind == kinds.OBSERVED:
        source = replace(source, ready=source.sample())
        if source.sample().labels is not None:
            kind = "categorical"
    source.allow(*kinds.module(kind).KEYS)
    return kinds.module(kind).read(source)


def _recorded(source: Source, values: Floats) -> dict[str, Any]:
    """The keys as config.yaml records them: with a whole path, or a digest of data that were in memory."""
    if "file" in source.keys:
        return source.keys | {"file": str(source.data)}
    return source.keys | {"data": digest(values)} if "data" in source.keys else plain(source.keys)


def measured(source: Source) -> Measured | Known:
    reading = read(source)
    if isinstance(reading, Known):
        return reading
    packed = reading.evidence.packed()
    recorded = _recorded(source, packed.values)
    if packed.training is not None:
        recorded["training"] = _recorded(replace(source, keys=dict(recorded["training"])), packed.training)
    return Measured(recorded, reading.evidence, list(reading.notes), list(reading.warnings), reading.sample)
