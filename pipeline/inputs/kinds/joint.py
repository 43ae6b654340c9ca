"""`columns`: several columns that are drawn together, a row at a time."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from pipeline.config.typed import refuse_unknown
from pipeline.inputs.source import READING_KEYS, Reading, Source
from pipeline.readers import Sample
from sim.errors import BadInput
from sim.inputs.contract import Packed
from sim.inputs.kinds.joint import Joint

_OF_ONE_COLUMN = ["column", "start", "end", "gaps", "group"]
_UNUSABLE = ["count", "censored", "observed_until"]

KEYS = [key for key in READING_KEYS if key not in _OF_ONE_COLUMN + _UNUSABLE] + ["columns"]
COLUMN_KEYS = [*_OF_ONE_COLUMN, "unit", "time_format", "missing"]
"""The keys that each of the columns may have."""


def claims(keys: Mapping[str, Any]) -> bool:
    return keys.get("columns") is not None


def _named(source: Source) -> dict[str, dict[str, Any]]:
    """Each column's name for the model, and the keys that read it."""
    given, where = source.keys["columns"], source.key("columns")
    if isinstance(given, list | tuple) and all(isinstance(column, str | int) for column in given):
        if len(set(given)) < len(given):
            raise BadInput(f"{where} names a column twice; name each once")
        given = {column: column for column in given}
    if not isinstance(given, Mapping) or len(given) < 2:
        raise BadInput(
            f"{where} must name two columns or more, as [Exam, Treat] or {{exam: Exam, treat: {{start: In, end: Out}}}}"
        )
    named = {str(name): dict(keys) if isinstance(keys, Mapping) else {"column": keys} for name, keys in given.items()}
    for name, keys in named.items():
        refuse_unknown(keys, COLUMN_KEYS, f"{where}.{name}")
    return named


def _in_rows(sample: Sample, rows: np.ndarray) -> np.ndarray:
    order = np.argsort(sample.rows)
    return sample.values[order[np.searchsorted(sample.rows, rows, sorter=order)]]


def samples_of(source: Source) -> dict[str, Sample]:
    """Each column, read by itself."""
    shared = {key: value for key, value in source.keys.items() if key != "columns"}
    return {name: Source(shared | keys, source.base, source.where).sample() for name, keys in _named(source).items()}


def read(source: Source) -> Reading:
    samples = samples_of(source)
    rows = reduce(np.intersect1d, [sample.rows for sample in samples.values()])
    if len(rows) < 2:
        raise BadInput(f"{source.title} has {len(rows)} rows with a value in all its columns; it needs 2 or more")
    table = np.column_stack([_in_rows(sample, rows) for sample in samples.values()])
    if np.abs(table).max() >= 1e100:
        raise BadInput(f"{source.title} needs values below 1e100; remove the others")
    notes = [note for sample in samples.values() for note in sample.notes]
    partial = np.setdiff1d(np.concatenate([sample.rows for sample in samples.values()]), rows)
    if len(partial):
        notes.append(
            f"left out {len(partial):,} rows that lack a value in some column (the first is row {partial[0]:,})"
        )
    warnings = [warning for sample in samples.values() for warning in sample.warnings]
    labels = {name: sample.labels for name, sample in samples.items() if sample.labels is not None}
    return Reading(Joint(table, list(samples), labels), list(dict.fromkeys(notes)), list(dict.fromkeys(warnings)))


def restore(keys: Mapping[str, Any], packed: Packed) -> Joint:
    return Joint.unpacked(packed)
