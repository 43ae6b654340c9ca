"""Arrays, lists, data frames and other data that are already in memory."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pipeline.readers.cells import LARGEST_EXACT, to_cell
from pipeline.readers.grid import Column, Grid, Typed
from pipeline.readers.limits import check_size
from sim.errors import BadInput


def read_memory(source: Any, label: str) -> Grid:
    """One column, or several named ones. Rows are counted from 1."""
    pairs = _named_columns(source)
    columns = [_column(values, label) for _, values in pairs]
    lengths = sorted({len(column.data if isinstance(column, Typed) else column) for column in columns})
    if len(lengths) > 1:
        raise BadInput(f"{label}: the columns have from {lengths[0]} to {lengths[-1]} rows; give them one length")
    if not lengths or not lengths[0]:
        raise BadInput(f"{label}: it is empty; give at least one value")
    check_size(label, lengths[0], "rows")
    return Grid(label, [str(name).strip() for name, _ in pairs], columns, np.arange(1, lengths[0] + 1))


def _named_columns(source: Any) -> list[tuple[Any, Any]]:
    if hasattr(source, "column_names"):  # Arrow
        return list(zip(source.column_names, source.columns, strict=True))
    if hasattr(source, "columns"):  # items() keeps pandas's duplicate names apart
        return list(source.items()) if hasattr(source, "items") else [(name, source[name]) for name in source.columns]
    if isinstance(source, Mapping):
        return list(source.items())
    if isinstance(source, np.ndarray) and source.dtype.names:
        return [(name, source[name]) for name in source.dtype.names]
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return [("", values) for values in source.T]
    return [(getattr(source, "name", None) or "", source)]


def _column(values: Any, label: str) -> Column:
    if any(hasattr(values, method) for method in ("isna", "to_pylist", "to_arrow")):
        from pipeline.readers.arrow import arrow_column

        values = arrow_column(values)
        if isinstance(values, Typed):
            return values
    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise BadInput(f"{label}: a {type(values).__name__} is no column; give a path, a 1-d array or a data frame")
    if not isinstance(values, np.ndarray):
        values = list(values)
        if len(set(map(type, values))) == 1 and isinstance(values[0], np.generic | float):
            values = np.array(values)
    are_integers = isinstance(values, np.ndarray) and values.dtype.kind in "iu"
    if are_integers and np.asarray(values).max(initial=0) > LARGEST_EXACT:
        values = values.tolist()
    if isinstance(values, np.ndarray) and values.dtype.kind in "biufmM":
        return _typed(np.ma.getdata(values), ~np.ma.getmaskarray(values), label)
    return [to_cell(value) for value in values]


def _typed(array: np.ndarray, filled: np.ndarray, label: str) -> Typed:
    if array.dtype.kind not in "mM":
        return Typed("number", array.astype(np.float64), filled)
    filled = filled & ~np.isnat(array)
    try:
        ticks = array.astype(f"{array.dtype.kind}8[ns]")
        fits = np.array_equal(ticks.astype(array.dtype)[filled], array[filled])
    except OverflowError:
        fits = False
    if not fits:
        raise BadInput(f"{label}: these times are beyond the range of nanosecond timestamps; give them as numbers")
    return Typed("timestamp" if array.dtype.kind == "M" else "clock", ticks.astype(np.int64), filled)
