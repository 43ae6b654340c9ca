"""Which rows count, and how they fall into groups: `where`, `once_per`, `by`, `count` and blanks."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.cells import MISSING_LABELS
from pipeline.readers.choice import index_columns
from pipeline.readers.columns import typed_column
from pipeline.readers.conditions import meeting
from pipeline.readers.grid import DAY, Grid, Typed, counted, row_list
from pipeline.readers.labels import BLANK, Labels, column_labels, combined, exact_labels
from pipeline.readers.limits import check_size
from pipeline.readers.options import ReadOptions, listed
from pipeline.readers.sources import read_grid
from sim.arrays import Ints
from sim.errors import BadInput

_MOST_GROUPS = 1000
_MANY_BAD_ROWS = 5


def selected_grid(source: object, options: ReadOptions) -> Grid:
    """The rows of a source that `where` asks for."""
    grid = read_grid(source, options)
    grid.skips_bad_rows = options.bad_rows == "skip"
    if options.where is None:
        return grid
    at = np.flatnonzero(meeting(grid, options.where, "where", options) & grid.sound)
    if not len(at):
        raise BadInput(f"{grid.label}: no row meets all the conditions; widen where=")
    grid.note(f"where= kept {len(at):,} of {counted(len(grid.rows), 'row')}")
    grid.indexes = index_columns(grid)
    return grid.take(at)


def filled_rows(grid: Grid, j: int, column: Typed) -> Ints:
    """The indices of the sound rows that have a value in column j, with a note of the blank ones."""
    sound = grid.sound
    if not column.filled.any():
        raise BadInput(f"{grid.label}: {grid.title(j)} has no values; fill it in, or choose another column")
    blank = grid.rows[~column.filled & sound]
    if len(blank):
        grid.note(f"skipped {counted(len(blank), 'blank cell')} in {grid.title(j)} ({row_list(blank)})")
    return still_sound(grid, np.flatnonzero(column.filled))


def still_sound(grid: Grid, at: Ints) -> Ints:
    """Those of the rows that have not been skipped since."""
    at = at[grid.sound[at]]
    if not len(at):
        raise BadInput(f"{grid.label}: every row is blank or bad; leave out bad_rows=skip to see why")
    return at


def warn_of_many_bad_rows(grid: Grid) -> None:
    """A few bad rows are slips. Many are more likely a form that was misread, and need not be typical rows."""
    bad, rows = len(grid.bad_rows) + grid.dropped, len(grid.rows) + grid.dropped
    if bad >= _MANY_BAD_ROWS and bad > rows / 10:
        grid.warn(
            f"bad_rows=skip left out {bad:,} of {rows:,} rows, so the rest may not be "
            "typical; leave it out to see what is wrong with them"
        )


def refuse_blank_labels(grid: Grid, j: int, labels: Labels, at: Ints, key: str) -> Labels:
    """The labels, which the rows at these indices must all have."""
    grid.reject(j, at[labels.codes[at] == BLANK], f"the cell is blank, so {key}= cannot place the row; fill it in")
    return labels


def once_per(grid: Grid, at: Ints, column: Typed, options: ReadOptions) -> Ints:
    """One row for each case: that of its earliest time or, for other values, its first."""
    if options.once_per is None:
        return at
    columns = [grid.find(name, "once_per") for name in listed(options.once_per)]
    cases = combined([refuse_blank_labels(grid, j, _cases(grid, j), at, "once_per") for j in columns])
    at = still_sound(grid, at)
    _, firsts, case = np.unique(cases.codes[at], return_index=True, return_inverse=True)
    values = column.data[at]
    which = "first"
    if options.reads_instants:
        which = "earliest"
        order = np.lexsort((_since_first(values, values[firsts][case], column), case))
        firsts = order[np.searchsorted(case[order], np.arange(len(firsts)))]
    kept = f"kept the {which} row for each value of {grid.choices(columns)}"
    grid.note(f"{kept}: {len(firsts):,} of {counted(len(at), 'row')}")
    return at[np.sort(firsts)]


def _cases(grid: Grid, j: int) -> Labels:
    """Ids differ by their case too, and the rows marked NA are not all one case."""
    ids = exact_labels(grid, j)
    unknown = [code for code, name in enumerate(ids.names) if name in MISSING_LABELS]
    return Labels(np.where(np.isin(ids.codes, unknown), BLANK, ids.codes), ids.names)


def _since_first(values: NDArray, first: NDArray, column: Typed) -> NDArray:
    """What orders a case's times. Times of day go the short way round the clock."""
    if column.kind == "clock" and values.max() <= DAY:
        return (values - first + DAY // 2) % DAY
    return values


def counts_in(grid: Grid, at: Ints, options: ReadOptions) -> Ints | None:
    """How many observations each row of the grid stands for, if `count` names a column."""
    if options.count is None:
        return None
    j = grid.find(options.count, "count")
    column = typed_column(grid, j, replace(options, time_format=None, missing=None))
    if column.kind != "number":
        raise BadInput(f"{grid.label}: {grid.title(j)} holds times; set count= to a column of whole numbers")
    at = at[grid.sound[at]]
    grid.reject(j, at[~column.filled[at]], "the count is blank; fill it in")
    values = column.data[at]
    wrong = at[(values < 0) | (values != np.floor(values))]
    if len(wrong):
        grid.reject(j, wrong, f"{column.data[wrong[0]]:g} is no count; give how often each was seen, not a share")
    counts = np.zeros(len(grid.rows))
    at = still_sound(grid, at)
    counts[at] = np.minimum(column.data[at], 1e18)
    check_size(grid.label, int(counts.sum()), "counted values")
    if not counts.any():
        raise BadInput(f"{grid.label}: every count in {grid.title(j)} is 0; check count=")
    return counts.astype(np.int64)


def split_by(grid: Grid, at: Ints, options: ReadOptions) -> dict[str, Ints]:
    """The rows of each label of `by`, in the order of the labels. Without `by`, all the rows under ""."""
    if options.by is None:
        return {"": still_sound(grid, at)}
    j = grid.find(options.by, "by")
    labels = refuse_blank_labels(grid, j, key_labels(grid, j, options), at, "by")
    at = still_sound(grid, at)
    codes = np.unique(labels.codes[at])
    if len(codes) > _MOST_GROUPS:
        raise BadInput(
            f"{grid.label}: {grid.choices([j])} has {len(codes):,} labels, which is over the limit of "
            f"{_MOST_GROUPS:,}; set by= to a column of types"
        )
    return {labels.names[code]: at[labels.codes[at] == code] for code in codes}


def key_labels(grid: Grid, j: int, options: ReadOptions) -> Labels:
    """The labels that group rows. `missing` is for the values, and any text here is a label, NA too."""
    return column_labels(grid, j, replace(options, missing=[]))
