"""Parquet files, and the columns of Arrow tables and data frames."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.parquet import parquet_file
from pipeline.readers.cells import LARGEST_EXACT
from pipeline.readers.grid import Column, Typed, quote
from pipeline.readers.limits import check_size
from sim.errors import BadInput


def read_parquet(raw: bytes, label: str) -> Any:
    """The Arrow table in a Parquet file, whose footer is checked against the limits first."""
    try:
        file = parquet_file(raw)
        footer = file.metadata
        check_size(label, footer.num_rows, "rows")
        check_size(label, footer.num_rows * footer.num_columns, "cells")
        unpacked = sum(footer.row_group(i).total_byte_size for i in range(footer.num_row_groups))
        check_size(label, unpacked, "bytes unpacked")
        return file.read(use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise BadInput(f"{label}: not a readable Parquet file ({quote(error)}); export it again") from error


def arrow_column(values: Any) -> Column | list[Any]:
    """An Arrow array or a Series as a typed column where its type allows, else as Python values."""
    try:
        is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
        array = values if is_arrow else values.to_arrow() if hasattr(values, "to_arrow") else pa.array(values)
    except (pa.ArrowException, OverflowError):  # a pandas column of mixed objects
        return [None if missing else value for value, missing in zip(values, values.isna(), strict=True)]
    kind = array.type
    filled = np.asarray(array.is_valid(), dtype=bool)
    if pa.types.is_integer(kind) and np.abs(np.asarray(array.fill_null(0)), dtype=float).max(initial=0) > LARGEST_EXACT:
        return array.to_pylist()
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind):
        return Typed("number", np.asarray(array.cast(pa.float64(), safe=False).fill_null(0.0)), filled)
    try:
        if pa.types.is_duration(kind):
            return Typed("clock", _ticks(array.cast(pa.duration("ns"))), filled)
        if pa.types.is_timestamp(kind):
            array = array.cast(pa.timestamp("ns", kind.tz))
            offsets = _ticks(pc.local_timestamp(array)) - _ticks(array) if kind.tz else None
            return Typed("timestamp", _ticks(array), filled, offsets)
    except pa.ArrowInvalid:  # out of range: as text, the value is refused with its row
        return array.cast(pa.string()).to_pylist()
    return array.to_pylist()


def _ticks(array: Any) -> np.ndarray:
    return np.asarray(array.cast(pa.int64()).fill_null(0))
