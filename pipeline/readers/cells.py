"""What cells hold, and whole columns of them as typed values."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Real

import numpy as np

from pipeline.readers.grid import BadCell, Cell, Column, Grid, Kind, Typed
from pipeline.readers.numerals import is_number, parse_numbers, plain
from pipeline.readers.options import ReadOptions
from pipeline.readers.times import (
    CLOCK,
    TIMESTAMP,
    from_excel_days,
    looks_like_excel_dates,
    parse_clocks,
    parse_timestamps,
)
from sim.arrays import Floats

_FORMULA = re.compile(r"=[^=]")


def to_cell(value: object) -> Cell:
    """A Python value as a cell. Times become the text that spells them exactly."""
    if value is None:
        return ""
    if isinstance(value, float | int | Real | Decimal) and not isinstance(value, np.timedelta64):
        try:
            return float(value)
        except OverflowError:
            return float("inf")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(value // timedelta(seconds=1), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}.{value.microseconds:06}"
    return str(value).strip()


def cell_kind(cell: Cell) -> Kind | None:
    """What a cell looks like; None for text and blanks."""
    if not isinstance(cell, str) or is_number(cell) or _FORMULA.match(cell):
        return "number"
    text = plain(cell)
    return "clock" if CLOCK.fullmatch(text) else "timestamp" if TIMESTAMP.fullmatch(text) else None


def column_kind(column: Column) -> Kind | None:
    """What a column mostly holds. Some text does not hide it: that text is refused when the column is read."""
    if isinstance(column, Typed):
        return column.kind if column.filled.any() else None
    kinds = [cell_kind(cell) for cell in islice((cell for cell in column if cell != ""), 200)]
    counts = Counter(kind for kind in kinds if kind)
    return counts.most_common(1)[0][0] if counts and 4 * counts.total() >= len(kinds) else None


def typed_column(grid: Grid, j: int, options: ReadOptions) -> Typed:
    """Column j, with every filled cell understood or else refused."""
    column = grid.columns[j]
    filled = column.filled if isinstance(column, Typed) else np.array([cell != "" for cell in column], dtype=bool)
    try:
        if isinstance(column, Typed):
            kind, values = column.kind, column.data[filled]
            offsets = None if column.utc_offsets is None else column.utc_offsets[filled]
        else:
            kind, offsets = column_kind(column) or "number", None
            cells = [cell for cell in column if cell != ""]
            if kind == "number":
                values = _numbers(cells, options.decimal_mark, grid.points_may_group)
            elif kind == "clock":
                texts = [plain(str(cell)) for cell in cells]
                values = parse_clocks(texts, options, lambda text: grid.note(f"in {grid.title(j)}, {text}"))
            else:
                values, offsets = parse_timestamps([plain(str(cell)) for cell in cells], options.dayfirst)
        if kind == "number":
            _check_numbers(values, grid.names[j], options)
            if options.time_format == "excel" and len(values):
                kind = "timestamp" if values.min() > 10_000 else "clock"
                values = from_excel_days(values, as_dates=kind == "timestamp")
    except BadCell as bad:
        raise grid.error(j, np.flatnonzero(filled)[bad.index], bad.problem) from None
    return Typed(kind, _spread(values, filled), filled, None if offsets is None else _spread(offsets, filled))


def _spread(values: np.ndarray, filled: np.ndarray) -> np.ndarray:
    data = np.zeros(len(filled), dtype=values.dtype)
    data[filled] = values
    return data


def _numbers(cells: Sequence[Cell], mark: str | None, points_may_group: bool) -> Floats:
    is_text = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    values = np.empty(len(cells))
    values[~is_text] = [cell for cell in cells if not isinstance(cell, str)]
    try:
        values[is_text] = parse_numbers([cell for cell in cells if isinstance(cell, str)], mark, points_may_group)
    except BadCell as bad:
        raise BadCell(np.flatnonzero(is_text)[bad.index], bad.problem) from None
    return values


def _check_numbers(values: Floats, name: str, options: ReadOptions) -> None:
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        raise BadCell(bad[0], f"{values[bad[0]]} is not a finite number; correct or remove it")
    are_instants = options.gaps or options.start is not None
    if are_instants and options.time_format not in ("excel", "number") and looks_like_excel_dates(values, name):
        raise BadCell(0, f"{values[0]} may be a spreadsheet date; set time_format=excel, or time_format=number if not")
