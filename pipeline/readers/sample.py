"""One sample of observations from a source."""

import math
import re
from dataclasses import dataclass

import numpy as np

from pipeline.readers.cells import column_kind, typed_column
from pipeline.readers.differences import durations, gaps, in_unit
from pipeline.readers.grid import Grid, Typed, fold, row_list
from pipeline.readers.options import ReadOptions
from pipeline.readers.sources import read_grid
from sim.arrays import Floats
from sim.errors import BadInput

_INDEX_NAME = re.compile(r"row[._]?names?|unnamed:0|__index_level_\d+__")


@dataclass(frozen=True)
class Sample:
    """Observations in the source's order, and all that was skipped or assumed to get them."""

    values: Floats
    notes: list[str]


def read_sample(source: object, options: ReadOptions | None = None) -> Sample:
    """Read a path, an array, a list, a Series, a data frame, a dict of columns or an Arrow table."""
    options = options or ReadOptions()
    grid = read_grid(source, options)
    if options.start is not None and options.end is not None:
        first, j = grid.find(options.start, "start"), grid.find(options.end, "end")
        start, column = _read_column(grid, first, options), _read_column(grid, j, options)
        values = durations(grid, j, start, column, options.unit)
    else:
        group = None if options.group is None else grid.find(options.group, "group")
        j = _choose_column(grid, group, options) if options.column is None else grid.find(options.column, "column")
        column = _read_column(grid, j, options)
        values = gaps(grid, j, column, group, options.unit) if options.gaps else _values(grid, j, column, options)
    if column.kind == "number" and options.unit != "seconds":
        grid.note(f"{grid.title(j)} holds plain numbers, which unit={options.unit} does not convert")
    return Sample(values, grid.notes)


def _read_column(grid: Grid, j: int, options: ReadOptions) -> Typed:
    column = typed_column(grid, j, options)
    blank = grid.rows[~column.filled]
    if len(blank) == len(grid.rows):
        raise BadInput(f"{grid.label}: {grid.title(j)} has no values; fill it in, or choose another column")
    if len(blank):
        grid.note(f"skipped {len(blank):,} blank cell{'s' * (len(blank) > 1)} in {grid.title(j)} ({row_list(blank)})")
    return column


def _values(grid: Grid, j: int, column: Typed, options: ReadOptions) -> Floats:
    if column.kind == "timestamp":
        raise BadInput(
            f"{grid.label}: {grid.title(j)} holds timestamps; "
            "set gaps=true for the times between them, or start= and end= for durations"
        )
    values = column.data[column.filled]
    if column.kind == "clock":
        values = in_unit(values, options.unit)
    others = values[:-1]
    if len(others) > 3 and 0 <= others.min() < others.max() < values[-1] / 1.5 < 1e300:
        last = grid.rows[column.filled][-1]
        if math.isclose(others.sum(), values[-1]):
            grid.note(f"kept row {last}, though it is the sum of the rows above; delete it if it is a total")
    return values


def _choose_column(grid: Grid, group: int | None, options: ReadOptions) -> int:
    """The only column that can be meant."""
    if len(grid.columns) == 1:
        return 0
    kinds = {j: kind for j, column in enumerate(grid.columns) if (kind := column_kind(column))}
    candidates = [j for j in kinds if not (kinds[j] == "number" and _is_index(grid, j))]
    others = [j for j in candidates if j != group and (options.gaps or kinds[j] != "timestamp")]
    if len(others or candidates) != 1:
        problem = "several columns hold values" if candidates else "no column is plainly the numbers or times"
        raise BadInput(f"{grid.label}: {problem}; set column= to one of {grid.choices(others or candidates or None)}")
    chosen = (others or candidates)[0]
    if any(j not in (chosen, group) and not _is_index(grid, j) for j, name in enumerate(grid.names) if name):
        grid.note(f"read {grid.title(chosen)} (column= sets another)")
    return chosen


def _is_index(grid: Grid, j: int) -> bool:
    """Whether a column just numbers the rows."""
    if _INDEX_NAME.fullmatch(fold(grid.names[j])):
        return True
    column = grid.columns[j]
    try:
        head = column.data[:1000] if isinstance(column, Typed) else [str(c).replace(",", ".") for c in column[:1000]]
        values = np.array(head, dtype=np.float64)
    except ValueError:
        return False
    if j == 0 and not grid.names[0] and all(grid.names[1:]):  # as pandas and R write it, perhaps after filtering
        return np.array_equal(values, np.round(values)) and len(set(values)) == len(values)
    return any(np.array_equal(values, np.arange(first, first + len(values))) for first in (0, 1))
