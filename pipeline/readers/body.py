"""The rows under the header as columns, without those that are too long or are totals."""

import re
from collections import Counter

import numpy as np

from pipeline.readers.grid import OR_SKIP, Cell, CellRow, Column, Grid, quote, skipped_as_bad
from pipeline.readers.limits import check_size
from pipeline.readers.options import ReadOptions
from sim.errors import BadInput

_LOOKAHEAD = 200
_FOOT = 8  # rows
_TOTAL = re.compile(r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt", re.IGNORECASE)
_STATISTIC = re.compile(r"mean|average|avg|median|std\.? ?dev\.?", re.IGNORECASE)


def to_grid(
    body: list[CellRow], numbers: list[int], names: list[str], label: str, options: ReadOptions, notes: list[str]
) -> Grid:
    """The columns of these rows, whose numbers in the file are `numbers`."""
    usual = Counter(map(extent, body[:_LOOKAHEAD])).most_common(1)[0][0]
    lengths = set(map(len, body))
    if names and lengths == {len(names) + 1} and _counts_rows([row[0] for row in body[:_LOOKAHEAD]]):
        names = ["", *names]  # R's write.table gives its row names no heading
    width = len(names) or usual
    check_size(label, width * len(body), "cells")
    too_long = [index for index, row in enumerate(body) if extent(row) > width] if max(lengths) > width else []
    if too_long:
        row = body[too_long[0]]
        problem = (
            f"{quote(row_text(row))} has {extent(row)} fields where the table has {width}; "
            "quote values that hold the delimiter, or set delimiter= or header="
        )
        if options.bad_rows != "skip" or len(too_long) == len(body):
            raise BadInput(f"{label}, row {numbers[too_long[0]]}: {problem}{OR_SKIP * (len(too_long) < len(body))}")
        notes.append(f"{label}: {skipped_as_bad([numbers[index] for index in too_long], problem)}")
    if min(lengths) < width:
        body = [row + ("",) * (width - len(row)) for row in body]
    columns: list[Column] = [[row[j] for row in body] for j in range(width)]
    grid = Grid(label, names or [""] * width, columns, np.array(numbers, dtype=np.int64), notes)
    grid.skips_bad_rows = options.bad_rows == "skip"
    grid.bad_rows.update(too_long)
    _reject_summaries(grid, body)
    if not grid.bad_rows:
        return grid
    kept = grid.take(np.flatnonzero(grid.sound))
    kept.dropped = len(grid.bad_rows)
    return kept


def _reject_summaries(grid: Grid, body: list[CellRow]) -> None:
    """A label at the foot marks a summary, unless it is one of the column's categories."""
    for index in range(max(len(body) - _FOOT, 1), len(body)):
        j, cell = next((j, cell) for j, cell in enumerate(body[index]) if cell != "")
        word = str(cell).rstrip(": ")
        if j >= len(grid.names) or not (_TOTAL.fullmatch(word) or _STATISTIC.fullmatch(word)):
            continue
        above = [row[j] == cell for row in body[:index]]
        is_category = any(above[:3]) or (_STATISTIC.fullmatch(word) and sum(above) > 1)
        if not is_category:
            alike = np.flatnonzero([*above, True]) if grid.skips_bad_rows else np.array([index])
            grid.reject(j, alike, f"{quote(cell)} marks a summary, not an observation; delete that row")


def _counts_rows(cells: list[Cell]) -> bool:
    return cells == [str(number) for number in range(1, len(cells) + 1)]


def heading(cell: Cell) -> str:
    """A cell as the name of a column."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def filled_count(row: CellRow) -> int:
    """How many of the row's cells are not blank."""
    return len(row) - row.count("")


def extent(row: CellRow) -> int:
    """The length of the row up to its last filled cell."""
    return next((j for j in range(len(row), 0, -1) if row[j - 1] != ""), 0)


def row_text(row: CellRow) -> str:
    """The row for a message."""
    return ", ".join(heading(cell) for cell in row if cell != "")
