"""Find the table among the rows of a text file or a sheet: titles, header, units, body and totals."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from pipeline.readers.cells import MISSING_VALUES, cell_kind, column_kind
from pipeline.readers.grid import Cell, CellRow, Column, Grid, fold, listing, quote, row_list
from pipeline.readers.labels import FLAGS
from pipeline.readers.limits import check_size
from pipeline.readers.options import ReadOptions
from pipeline.readers.patterns import Pattern
from sim.errors import BadInput

_LOOKAHEAD = 200
_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|-|%|#|[mnµ]?s|h|d|(?:sec|second|min|minute|hr|hour|day)s?\.?|[ck]?m|k?g|(?:h+:)?mm(?::ss)?",
    re.IGNORECASE,
)
_SPOILT_VALUE = re.compile(
    r"n/?a|[+-]?(?:nan|inf|infinity)|null|none|missing|\?+|#[a-z/0]+[!?]?|[<>~$€£]? ?-?\d.*|.*\d[.,:]\d.*",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt|mean|average|avg|median|std\.? ?dev\.?", re.IGNORECASE
)


def find_table(rows: Sequence[CellRow], label: str, options: ReadOptions, notes: list[str]) -> Grid:
    """The columns under the header. Every row left out is noted, save the empty ones around the table."""
    numbers = [number for number, row in enumerate(rows, 1) if row.count("") < len(row)]
    if not numbers:
        raise BadInput(f"{label}: it is empty; give a file that holds the data")
    top = {number: rows[number - 1] for number in numbers[:_LOOKAHEAD]}
    header = _find_header(top, options) if options.header is None else options.header
    if header > len(rows) or (header and header not in numbers):
        raise BadInput(f"{label}: row {header} is empty; set header= to the row of the column names, or 0 for none")
    skipped = numbers.index(header) + 1 if header else 0
    titles, numbers = numbers[: max(skipped - 1, 0)], numbers[skipped:]
    if titles:
        shown = listing([quote(_joined(rows[number - 1])) for number in titles[:3]])
        notes.append(f"{label}: skipped {row_list(titles)} above the header ({shown})")
    if header and numbers and _is_units(rows[numbers[0] - 1]) and _has_values_below(rows, numbers):
        units = numbers.pop(0)
        notes.append(f"{label}: skipped row {units} as units ({quote(_joined(rows[units - 1]))})")
    if not numbers:
        raise BadInput(f"{label}: no data under row {header} ({quote(_joined(rows[header - 1]))}); add the values")
    body = [rows[number - 1] for number in numbers]
    names = [_name(cell) for cell in rows[header - 1]] if header else []
    if not header and len(body) == 1 and options.start is None:  # a list written on one line
        line = body[0][: _extent(body[0])]
        return Grid(label, [""], [line], np.full(len(line), numbers[0]), notes)

    grid = _to_grid(body, numbers, names, label, notes)
    if len(body) < numbers[-1] - numbers[0] + 1:
        empty = np.setdiff1d(np.arange(numbers[0], numbers[-1]), grid.rows, assume_unique=True)
        grid.note(f"skipped {len(empty):,} blank row{'s' * (len(empty) > 1)} ({row_list(empty)})")
    if options.header is None and len(grid.names) == 1 and grid.names[0] and _may_be_data(grid, options):
        grid.note(f"took row {header} ({quote(grid.names[0])}) as the header (header=0 if it is data)")
    _refuse_summaries(grid, body)
    return grid


def _may_be_data(grid: Grid, options: ReadOptions) -> bool:
    """Whether the heading of a single column could as well be its first value."""
    return bool(re.search(r"\d", grid.names[0])) or (options.column is None and column_kind(grid.columns[0]) is None)


def _to_grid(body: list[CellRow], numbers: list[int], names: list[str], label: str, notes: list[str]) -> Grid:
    usual = Counter(map(_extent, body[:_LOOKAHEAD])).most_common(1)[0][0]
    lengths = set(map(len, body))
    if names and lengths == {len(names) + 1} and _counts_rows([row[0] for row in body[:_LOOKAHEAD]]):
        names = ["", *names]  # R's write.table gives its row names no heading
    width = len(names) or usual
    check_size(label, width * len(body), "cells")
    if max(lengths) > width:
        for number, row in zip(numbers, body, strict=True):
            if _extent(row) > width:
                raise BadInput(
                    f"{label}, row {number}: {quote(_joined(row))} has {_extent(row)} fields where the table has "
                    f"{width}; quote values that hold the delimiter, or set delimiter= or header="
                )
    if min(lengths) < width:
        body = [row + ("",) * (width - len(row)) for row in body]
    columns: list[Column] = [[row[j] for row in body] for j in range(width)]
    return Grid(label, names or [""] * width, columns, np.array(numbers, dtype=np.int64), notes)


def _find_header(top: dict[int, CellRow], options: ReadOptions) -> int:
    """The number of the row of column names, or 0."""
    wanted = set(map(fold, options.named_columns))
    naming = [number for number, row in top.items() if wanted and wanted <= {fold(_name(cell)) for cell in row}]
    if naming:
        return max(naming, key=lambda number: _count(top[number]))
    first, first_row = next(iter(top.items()))
    if len(first_row) > 1 and list(map(_name, first_row)) == ["", *map(str, range(len(first_row) - 1))]:
        return first  # pandas numbers the columns that have no name
    lower = list(top.values())[len(top) // 2 :]
    width = max(map(_extent, lower))
    valued = [j for j in range(width) if column_kind([row[j] for row in lower if j < len(row)])]
    if not valued:
        has_values = any(cell_kind(cell) for cell in first_row)
        return 0 if has_values else _header_of_text(top, options)
    usual = Counter(map(_count, lower)).most_common(1)[0][0]

    header, records = 0, 0
    for number, row in top.items():
        cells = [row[j] for j in valued if j < len(row) and row[j] != ""]
        values = sum(cell_kind(cell) is not None for cell in cells)
        stands_apart = number - 1 not in top
        if not cells or (header and _is_units(row) and _count(top[header]) >= _count(row) and not stands_apart):
            continue
        if not values and not all(cell in MISSING_VALUES or _SPOILT_VALUE.fullmatch(str(cell)) for cell in cells):
            if not records:
                header = number if not header or stands_apart or _may_replace(top[header], row, valued) else header
            elif stands_apart and _count(row) >= usual > 1 and (not header or top[header] != row):
                header, records = number, 0
        elif _count(row) >= usual or not _is_caption(row):
            records += 1
            if records > 3 or not _is_caption(row):
                break
    return header


def _header_of_text(top: dict[int, CellRow], options: ReadOptions) -> int:
    """In a table with no numbers: the first full row after any title, unless it is like the rows below it."""
    width = max(map(_count, top.values()))
    full = [number for number, row in top.items() if _count(row) == width]
    after_a_title = [number for number in full[1:3] if number - 1 not in top and width == 1]
    for number in [*after_a_title, full[0]]:
        below = [row for later, row in top.items() if later > number]
        cells = [(j, fold(str(cell))) for j, cell in enumerate(top[number]) if cell != ""]
        recur = all(any(j < len(row) and fold(str(row[j])) == cell for row in below) for j, cell in cells)
        are_data = all(cell in FLAGS and len(cell) > 1 for _, cell in cells) or _fits_pattern(top[number], options)
        if not recur and not are_data:
            return number
    return 0


def _fits_pattern(row: CellRow, options: ReadOptions) -> bool:
    return options.pattern is not None and any(map(Pattern(options.pattern).fits, row))


def _may_replace(header: CellRow, row: CellRow, valued: list[int]) -> bool:
    """Whether a row of text right under `header` is the true header and not a spoilt first record."""
    has_digits = any(re.search(r"\d", str(row[j])) for j in valued if j < len(row))
    if _count(row) != _count(header):
        return _count(row) > _count(header)
    labels = [_name(cell) for cell in header if cell != ""]
    if len(labels) == 1:
        return not has_digits
    return len(set(labels)) < len(labels) or labels[0].endswith(":") or labels[0].startswith("#")


def _is_caption(row: CellRow) -> bool:
    """Whether the row may be a detail above the table, such as "Exported, 2024-01-31"."""
    cells = [cell for cell in row if cell != ""]
    return len(cells) > 1 and cell_kind(cells[0]) is None


def _is_units(row: CellRow) -> bool:
    cells = [str(cell) for cell in row if cell != ""]
    return all(_UNIT.fullmatch(cell) for cell in cells) and not any(re.search(r"\d", cell) for cell in cells)


def _has_values_below(rows: Sequence[CellRow], numbers: list[int]) -> bool:
    """Whether the first of these rows stands above numbers or times. Above labels, "M" is a label and no unit."""
    first, below = rows[numbers[0] - 1], [rows[number - 1] for number in numbers[1:_LOOKAHEAD]]
    filled = [j for j, cell in enumerate(first) if cell != ""]
    return not below or any(column_kind([row[j] for row in below if j < len(row)]) for j in filled)


def _refuse_summaries(grid: Grid, body: list[CellRow]) -> None:
    for index in range(max(len(body) - 8, 1), len(body)):
        j, cell = next((j, cell) for j, cell in enumerate(body[index]) if cell != "")
        is_category = any(row[j : j + 1] == (cell,) for row in body[: min(index, 3)])
        if isinstance(cell, str) and _SUMMARY.fullmatch(cell.rstrip(": ")) and not is_category:
            raise grid.error(j, index, f"{quote(cell)} marks a summary, not an observation; delete that row")


def _counts_rows(cells: list[Cell]) -> bool:
    return cells == [str(number) for number in range(1, len(cells) + 1)]


def _name(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _count(row: CellRow) -> int:
    return len(row) - row.count("")


def _extent(row: CellRow) -> int:
    return next((j for j in range(len(row), 0, -1) if row[j - 1] != ""), 0)


def _joined(row: CellRow) -> str:
    return ", ".join(_name(cell) for cell in row if cell != "")
