"""Put a log's events in order, though it runs newest first, passes midnight or has rows out of place."""

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.grid import DAY, Bools, Grid, Typed, row_list
from sim.arrays import Ints


def in_order(grid: Grid, j: int, column: Typed, at: Ints, groups: Ints) -> tuple[Ints, Ints, NDArray]:
    """The rows, their groups and their times, by group and then by time. A time of day may now exceed a day."""
    order = np.argsort(groups, kind="stable")
    at, groups = at[order], groups[order]
    within = groups[1:] == groups[:-1]
    wraps = column.kind == "clock" and column.data[at].max() <= DAY
    if _is_newest_first(np.diff(column.data[at])[within], wraps):
        grid.note(f"{grid.title(j)} runs from the newest to the oldest, so it was read from the bottom up")
        at = at[np.lexsort((-np.arange(len(at)), groups))]
    times = column.data[at]
    span = np.ptp(times)
    if wraps:
        times = times + DAY * _midnights_passed(grid, j, times, at, within)
    steps = np.diff(times)
    falls = within & (steps < 0)
    if not falls.any():
        return at, groups, times
    restarts = np.flatnonzero(falls & (-steps > span / 2))
    if column.kind != "timestamp" and len(restarts):
        raise grid.error(
            j,
            at[restarts[0] + 1],
            "the values fall back here; set group= if they restart each day, "
            "leave out gaps if they are gaps already, or sort the rows",
        )
    grid.note(f"{grid.title(j)} is out of order at {row_list(grid.rows[at[1:][falls]])}, so it was sorted")
    order = np.lexsort((times, groups))
    return at[order], groups, times[order]


def _is_newest_first(steps: NDArray, wraps: bool) -> bool:
    """On a clock face, a long step back is a short one forward, and a long step forward tells nothing."""
    falls, rises = steps < 0, steps > 0
    if wraps:
        falls, rises = falls & (steps >= -DAY // 2), (rises & (steps <= DAY // 2)) | (steps < -DAY // 2)
    return bool(falls.sum() > 2 * rises.sum())


def _midnights_passed(grid: Grid, j: int, times: Ints, at: Ints, within: Bools) -> Ints:
    """For each time of day, the midnights since its group began."""
    steps = np.diff(times)
    passes = within & (steps < -DAY // 2)
    if passes.any():
        grid.note(f"took {grid.title(j)} to pass midnight at {row_list(grid.rows[at[1:][passes]])}")
    # A row just before midnight that was logged after one just past it belongs to the day before.
    returns = np.concatenate([[False], passes[:-1]]) & within & (steps > DAY * 23 // 24)
    total = np.concatenate([[0], np.cumsum(passes.astype(np.int64) - returns)])
    group_starts = np.maximum.accumulate(np.where(np.concatenate([[True], ~within]), np.arange(len(times)), 0))
    return total - total[group_starts]
