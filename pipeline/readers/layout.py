"""Find the table among the rows of a text file or a sheet: titles, header, units and body."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

import numpy as np

from pipeline.readers.body import extent, filled_count, heading, row_text, to_grid
from pipeline.readers.cells import MISSING_VALUES, cell_kind, column_kind
from pipeline.readers.grid import CellRow, Grid, counted, fold, listing, quote, row_list
from pipeline.readers.labels import FLAGS, holds_flags
from pipeline.readers.options import ReadOptions
from pipeline.readers.patterns import Pattern
from sim.errors import BadInput

_LOOKAHEAD = 200
_COMMENT = re.compile(r"(?:#|//) .*:|##")
_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|[-%#$€£¥]|[mnµ]?s|h|d|(?:sec|second|min|minute|hr|hour|day)s?\.?|[ck]?m|k?g|(?:h+:)?mm(?::ss)?",
    re.IGNORECASE,
)
_SPOILT_VALUE = re.compile(
    r"n/?a|[+-]?(?:nan|inf|infinity)|null|none|missing|\?+|#[a-z/0]+[!?]?|[<>~$€£]? ?-?\d.*|.*\d[.,:]\d.*",
    re.IGNORECASE,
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
        shown = listing([quote(row_text(rows[number - 1])) for number in titles[:3]])
        notes.append(f"{label}: skipped {row_list(titles)} above the header ({shown})")
    above = header
    if header and numbers and _is_units(rows[numbers[0] - 1]) and _has_values_below(rows, numbers):
        above = numbers.pop(0)
        notes.append(f"{label}: skipped row {above} as units ({quote(row_text(rows[above - 1]))})")
    if not numbers:
        raise BadInput(f"{label}: no data under row {header} ({quote(row_text(rows[header - 1]))}); add the values")
    body = [rows[number - 1] for number in numbers]
    empty = np.setdiff1d(np.arange(above + 1 if above else numbers[0], numbers[-1]), numbers, assume_unique=True)
    names = [heading(cell) for cell in rows[header - 1]] if header else []
    if not header and len(body) == 1 and options.start is None:  # a list written on one line
        line = body[0][: extent(body[0])]
        return Grid(label, [""], [line], np.full(len(line), numbers[0]), notes)

    grid = to_grid(body, numbers, names, label, options, notes)
    if len(empty):
        grid.note(f"skipped {counted(len(empty), 'blank row')} ({row_list(empty)})")
    if options.header is None and len(grid.names) == 1 and grid.names[0] and _may_be_data(grid, options):
        grid.note(f"took row {header} ({quote(grid.names[0])}) as the header (header=0 if it is data)")
    return grid


def _may_be_data(grid: Grid, options: ReadOptions) -> bool:
    """Whether the heading of a single column could as well be its first value."""
    holds_labels = column_kind(grid.columns[0]) is None and not holds_flags(grid.columns[0])
    return bool(re.search(r"\d", grid.names[0])) or (options.column is None and holds_labels)


def _find_header(top: dict[int, CellRow], options: ReadOptions) -> int:
    """The number of the row of column names, or 0."""
    wanted = set(map(fold, options.named_columns))
    naming = [number for number, row in top.items() if wanted and wanted <= {fold(heading(cell)) for cell in row}]
    if naming:
        return max(naming, key=lambda number: filled_count(top[number]))
    first, first_row = next(iter(top.items()))
    if len(first_row) > 1 and list(map(heading, first_row)) == ["", *map(str, range(len(first_row) - 1))]:
        return first  # pandas numbers the columns that have no name
    if _heads_an_index(list(top.values())):
        return first
    lower = list(top.values())[len(top) // 2 :]
    width = max(map(extent, lower))
    valued = [j for j in range(width) if column_kind([row[j] for row in lower if j < len(row)])]
    if not valued:
        has_values = any(cell_kind(cell) for cell in first_row)
        return 0 if has_values else _header_of_text(top, options)
    usual = Counter(map(filled_count, lower)).most_common(1)[0][0]

    header, records = 0, 0
    for number, row in top.items():
        cells = [row[j] for j in valued if j < len(row) and row[j] != ""]
        values = sum(cell_kind(cell) is not None for cell in cells)
        stands_apart = number - 1 not in top
        if not cells or (
            header and _is_units(row) and filled_count(top[header]) >= filled_count(row) and not stands_apart
        ):
            continue
        if not values and not all(cell in MISSING_VALUES or _SPOILT_VALUE.fullmatch(str(cell)) for cell in cells):
            if not records:
                header = number if not header or stands_apart or _may_replace(top[header], row, valued) else header
            elif stands_apart and filled_count(row) >= usual > 1 and (not header or top[header] != row):
                header, records = number, 0
        elif filled_count(row) >= usual or not _is_caption(row):
            records += 1
            if records > 3 or not _is_caption(row):
                break
    return header


def _heads_an_index(rows: list[CellRow]) -> bool:
    """Whether the first row is as pandas and R write it: a blank over the row numbers, and names over text."""
    first, *below = rows
    if not below or first[0] != "" or "" in first[1:] or any(map(cell_kind, first)):
        return False
    return all(cell_kind(row[0]) == "number" and extent(row) <= len(first) for row in below)


def _header_of_text(top: dict[int, CellRow], options: ReadOptions) -> int:
    """In a table with no numbers: the first full row after any title, unless it is like the rows below it."""
    top = dict(dropwhile(lambda item: _COMMENT.match(str(item[1][0])), top.items())) or top
    width = max(map(filled_count, top.values()))
    full = [number for number, row in top.items() if filled_count(row) == width]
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
    if filled_count(row) != filled_count(header):
        return filled_count(row) > filled_count(header)
    labels = [heading(cell) for cell in header if cell != ""]
    if len(labels) == 1:
        return not has_digits
    return len(set(labels)) < len(labels) or labels[0].endswith(":") or labels[0].startswith("#")


def _is_caption(row: CellRow) -> bool:
    """Whether the row may be a detail above the table, such as "Exported, 2024-01-31"."""
    cells = [cell for cell in row if cell != ""]
    return len(cells) > 1 and cell_kind(cells[0]) is None


def _is_units(row: CellRow) -> bool:
    cells = [str(cell) for cell in row if cell != ""]
    if MISSING_VALUES.issuperset(cells):
        return False
    return all(_UNIT.fullmatch(cell) for cell in cells) and not any(re.search(r"\d", cell) for cell in cells)


def _has_values_below(rows: Sequence[CellRow], numbers: list[int]) -> bool:
    """Whether the first of these rows stands above numbers or times. Above labels, "M" is a label and no unit."""
    first, below = rows[numbers[0] - 1], [rows[number - 1] for number in numbers[1:_LOOKAHEAD]]
    filled = [j for j, cell in enumerate(first) if cell != ""]
    return not below or any(column_kind([row[j] for row in below if j < len(row)]) for j in filled)
