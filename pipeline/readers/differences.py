"""Gaps between successive instants, and durations between two columns."""

from typing import get_args

import numpy as np

from pipeline.readers.grid import DAY, SECOND, Grid, Typed, fold, row_list
from pipeline.readers.numerals import decimal_places
from pipeline.readers.options import Unit
from sim.arrays import Floats, Ints
from sim.errors import BadInput

_UNITS = dict(zip(get_args(Unit), (SECOND // 1000, SECOND, 60 * SECOND, 3600 * SECOND, DAY), strict=True))


def in_unit(ticks: Ints, unit: Unit) -> Floats:
    """Nanoseconds in the user's unit."""
    return ticks / _UNITS[unit]


def gaps(grid: Grid, j: int, column: Typed, group: int | None, unit: Unit) -> Floats:
    """Times between successive values of column j within each group, groups in order of first appearance."""
    at = np.flatnonzero(column.filled)
    labels = _group_numbers(grid, j, column, group, at)
    by_group = np.argsort(labels, kind="stable")
    at, labels = at[by_group], labels[by_group]
    values = column.data[at]
    within = labels[1:] == labels[:-1]
    if not within.any():
        where = "" if group is None else f" in one group of {grid.title(group)}"
        raise BadInput(f"{grid.label}: gaps=true needs two values of {grid.title(j)}{where}; add data or leave it out")
    _check_span(grid, column, values)
    if column.kind == "clock" and values.max() <= DAY:
        midnights = within & (np.diff(values) < -DAY // 2)
        if midnights.any():
            grid.note(f"took {grid.title(j)} to pass midnight at {row_list(grid.rows[at[1:][midnights]])}")
            values = values + DAY * np.concatenate([[0], np.cumsum(midnights)])
    steps = np.diff(values)
    falls = within & (steps < 0)
    if falls.any():
        if column.kind != "timestamp" and (steps[within] > 0).any():
            restarts = np.flatnonzero(falls & (-steps > np.ptp(column.data[at]) / 2))
            if len(restarts):
                raise grid.error(
                    j,
                    at[restarts[0] + 1],
                    "the values fall back here; set group= if they restart each day, "
                    "leave out gaps if they are gaps already, or sort the rows",
                )
        grid.note(f"{grid.title(j)} is out of order at {row_list(grid.rows[at[1:][falls]])}, so it was sorted")
        values = values[np.lexsort((values, labels))]
    if column.kind == "timestamp" and group is None:
        _note_nights(grid, j, column, values)
    return _subtract(values[1:][within], values[:-1][within], unit)


def durations(grid: Grid, j: int, start: Typed, end: Typed, unit: Unit) -> Floats:
    """End minus start, in the rows that have both. j is the index of the end column."""
    if start.kind != end.kind or (start.utc_offsets is None) != (end.utc_offsets is None):
        raise BadInput(f"{grid.label}: start and end hold different kinds of time; write both columns in one form")
    at = np.flatnonzero(start.filled & end.filled)
    if not len(at):
        raise BadInput(f"{grid.label}: no row has both a start and an end; check start= and end=")
    first, last = start.data[at], end.data[at]
    _check_span(grid, end, np.concatenate([first, last]))
    if end.kind == "clock" and first.max() <= DAY:
        overnight = last - first < -DAY // 2
        if overnight.any():
            grid.note(f"took {grid.title(j)} to be on the next day at {row_list(grid.rows[at[overnight]])}")
            last = last + DAY * overnight
    backwards = np.flatnonzero(last < first)
    if len(backwards):
        raise grid.error(j, at[backwards[0]], "the end is before the start; correct the row, or swap start= and end=")
    return _subtract(last, first, unit)


def _subtract(later: np.ndarray, earlier: np.ndarray, unit: Unit) -> Floats:
    """Short decimals are subtracted as whole numbers, so that 0.3 - 0.1 is 0.2 and equal gaps stay tied."""
    if later.dtype.kind == "i":
        return in_unit(later - earlier, unit)
    places = decimal_places(np.concatenate([later, earlier]))
    if places is not None:
        return (np.round(later * 10**places) - np.round(earlier * 10**places)) / 10**places
    return later - earlier


def _check_span(grid: Grid, column: Typed, values: np.ndarray) -> None:
    if column.kind == "number" and np.abs(values).max() > 1e307:
        raise BadInput(f"{grid.label}: the values are too large to subtract; use a larger unit of measurement")
    if column.kind != "number" and int(values.max()) - int(values.min()) >= 2**63:
        raise BadInput(f"{grid.label}: the dates span more than 292 years; correct them, or give them as numbers")


def _note_nights(grid: Grid, j: int, column: Typed, ordered: Ints) -> None:
    """Point out closed hours: a gap that changes the date and dwarfs every gap within a day."""
    shift = 0 if column.utc_offsets is None else column.utc_offsets[column.filled][0]
    steps, new_day = np.diff(ordered), np.diff((ordered + shift) // DAY) > 0
    if new_day.any() and steps[~new_day].any() and steps[new_day].min() / 2 > steps[~new_day].max():
        name = grid.names[j] or j + 1
        grid.note(f"the gaps include the nights between {new_day.sum() + 1:,} days (group={name} leaves them out)")


def _group_numbers(grid: Grid, j: int, column: Typed, group: int | None, at: Ints) -> Ints:
    if group is None:
        return np.zeros(len(at), dtype=np.int64)
    source = grid.columns[group]
    keys: list[object]
    if group == j:
        if column.kind != "timestamp":
            raise BadInput(f"{grid.label}: {grid.title(j)} has no dates to group by; set group= to another column")
        local = column.data if column.utc_offsets is None else column.data + column.utc_offsets
        keys = (local[at] // DAY).tolist()
    elif isinstance(source, Typed):
        keys = [key if filled else "" for key, filled in zip(source.data[at].tolist(), source.filled[at], strict=True)]
    else:
        folded = {cell: fold(f"{cell:.17g}" if isinstance(cell, float) else cell) for cell in set(source)}
        keys = [folded[source[index]] for index in at.tolist()]
    if "" in keys:
        raise grid.error(group, at[keys.index("")], "the group is blank; fill it in on every row")
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
