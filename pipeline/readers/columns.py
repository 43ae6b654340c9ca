"""Whole columns as typed values: numbers, clock values or timestamps."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.cells import MISSING_VALUES, cell_kind, column_kind, first_cells, to_cell
from pipeline.readers.digits import from_clock_digits, from_excel_days
from pipeline.readers.grid import Ambiguous, BadCell, Bools, Cell, Column, Grid, Kind, Typed, listing, quote
from pipeline.readers.numerals import parse_numbers, plain
from pipeline.readers.options import CLOCK_FORMATS, ReadOptions, listed
from pipeline.readers.patterns import Pattern
from pipeline.readers.times import parse_clocks, parse_timestamps
from sim.arrays import Floats, Ints

_PADDED = re.compile(r"0\d{3}(?:\d\d)?|0\d[.,]\d\d")
_REREAD_CELLS = 3_000_000  # bounds the work of finding bad cells one at a time


def typed_column(grid: Grid, j: int, options: ReadOptions) -> Typed:
    """Column j, with every filled cell understood, or else refused or skipped as bad."""
    column = grid.columns[j]
    filled = filled_cells(grid, j, options, MISSING_VALUES)
    pattern = None if options.pattern is None else Pattern(options.pattern)
    bad: list[int] = []
    problem = ""
    for attempt in range(20 + _REREAD_CELLS // len(filled)):
        at = np.flatnonzero(filled)
        try:
            typed = _parse(grid, j, at, options, pattern)
        except BadCell as fault:
            index = int(at[fault.index])
            if isinstance(fault, Ambiguous):
                raise grid.error(j, index, fault.problem) from None
            if not grid.skips_bad_rows:
                grid.reject(j, np.array([index]), fault.problem)
            problem = problem or fault.problem
            alike = _as_bad_as(column, index, at, pattern, thorough=attempt == 0)
            filled[alike] = False
            bad += alike
        else:
            grid.reject(j, np.sort(np.array(bad, dtype=np.int64)), problem)
            return _spread(typed, at, len(filled))
    raise grid.error(j, bad[0], f"{problem} (there are too many such rows to skip)")


def filled_cells(grid: Grid, j: int, options: ReadOptions, markers: frozenset[str]) -> Bools:
    """Which cells of column j hold something other than a marker for a missing value."""
    column = grid.columns[j]
    if isinstance(column, Typed):
        return column.filled & ~np.isnan(column.data)
    blanks: set[Cell] = set()
    if options.missing != []:
        blanks.update(markers.intersection(column))
    if wanted := {_spelling(cell): cell for cell in _named_missing(options)}:
        days = {text for text in wanted if cell_kind(text) == "timestamp"}  # such as 9999-12-31, at any time of day
        for cell in set(column):
            text = _spelling(cell)
            if text in wanted or (days and (text := _day_of(text)) in days):
                blanks.add(cell)
                grid.missing_found.add(wanted[text])
    if shown := sorted(map(_shown, blanks - {""})):
        grid.note(f"took {listing(shown)} in {grid.title(j)} as blank")
    blanks.add("")
    return np.array([cell not in blanks and cell == cell for cell in column], dtype=bool)  # NaN is unequal to itself


def note_idle_missing(grid: Grid, options: ReadOptions) -> None:
    """Name the values of `missing` that no cell held. Each may be a slip or only a precaution, so it is no warning."""
    found = {_spelling(cell) for cell in grid.missing_found}
    idle = [cell for cell in _named_missing(options) if _spelling(cell) not in {*found, "", "nan"}]
    if shown := [_shown(cell) for cell in idle if cell not in MISSING_VALUES]:
        grid.note(f"missing= names {listing(shown)}, which no cell that was read holds; mend it if some should")


def has_leading_zeros(column: Column) -> bool:
    """Whether some numbers are padded, as in 0850."""
    return not isinstance(column, Typed) and any(_PADDED.fullmatch(str(cell)) for cell in first_cells(column, 5000))


def _named_missing(options: ReadOptions) -> list[Cell]:
    return [to_cell(value) for value in listed(options.missing)]


def _shown(cell: Cell) -> str:
    return quote(_spelling(cell) if isinstance(cell, float) else cell)


def _spelling(cell: Cell) -> str:
    text = cell.casefold() if isinstance(cell, str) else repr(cell).removesuffix(".0")
    return text.removesuffix("t00:00:00").removesuffix(" 00:00:00")


def _day_of(text: str) -> str:
    return re.split(r"[ t](?=\d\d?:)", text)[0]


def _as_bad_as(column: Column, index: int, at: Ints, pattern: Pattern | None, thorough: bool) -> list[int]:
    """The cells equal to a bad one and, if `thorough`, all those that are not of the column's kind."""
    if isinstance(column, Typed):
        return at[column.data[at] == column.data[index]].tolist()
    bad = {column[index]}
    if thorough:
        kind = column_kind(column) or "number"
        distinct = {column[i] for i in at.tolist()}
        bad.update(cell for cell in distinct if not (pattern.fits(cell) if pattern else cell_kind(cell) == kind))
    return [i for i in at.tolist() if column[i] in bad]


def _parse(grid: Grid, j: int, at: Ints, options: ReadOptions, pattern: Pattern | None) -> Typed:
    """The cells at these indices. Those that `missing` names by their value come back as not filled."""
    column = grid.columns[j]
    filled = np.ones(len(at), dtype=bool)
    if isinstance(column, Typed) and not (pattern and column.kind == "number"):
        typed = column.take(at)
    else:
        cells = column.data[at].tolist() if isinstance(column, Typed) else [column[i] for i in at.tolist()]
        if pattern and not _were_dates(cells, pattern):
            ticks, offsets = pattern.parse(cells)
            return Typed(pattern.kind, ticks, filled, offsets)
        typed = _parse_cells(grid, j, cells, column_kind(cells) or "number", options)
    for cell, value in _missing_values(options, typed.kind).items():
        if (equal := typed.local == value).any():
            filled &= ~equal
            grid.missing_found.add(cell)
    if typed.kind != "number":
        return Typed(typed.kind, typed.data, filled, typed.utc_offsets)
    kept = np.flatnonzero(filled)
    try:
        kind, values = _numbers_as_told(typed.data[kept], column, options)
    except BadCell as bad:
        raise BadCell(kept[bad.index], bad.problem) from None
    return _spread(Typed(kind, values, filled[kept]), kept, len(at))


def _were_dates(cells: Sequence[Cell], pattern: Pattern) -> bool:
    """Whether the cells are a spreadsheet's or Python's own times, which reach us as ISO text and need no pattern."""
    head = first_cells(cells)
    is_iso = re.compile(r"\d{4}-\d\d-\d\dT.+" if pattern.has_date else r"\d\d:\d\d:\d\d(?:\.\d+)?").fullmatch
    return all(is_iso(str(cell)) and not pattern.fits(cell) for cell in head)


def _parse_cells(grid: Grid, j: int, cells: Sequence[Cell], kind: Kind, options: ReadOptions) -> Typed:
    filled = np.ones(len(cells), dtype=bool)
    if kind == "number":
        if options.reads_instants and column_kind(cells) is None:
            problem = "is no time of a known form; give its pattern in time_format=, such as '%d/%m/%Y %H:%M'"
            unknown = next((i for i, cell in enumerate(cells) if cell_kind(cell) is None), None)
            if unknown is not None:
                raise Ambiguous(unknown, f"{quote(cells[unknown])} {problem}")
        return Typed(kind, _numbers(cells, options.decimal_mark, grid.points_may_group), filled)
    texts = [plain(str(cell)) for cell in cells]
    if kind == "clock":
        return Typed(kind, parse_clocks(texts, options, lambda text: grid.note(f"in {grid.title(j)}, {text}")), filled)
    ticks, offsets = parse_timestamps(texts, options.dayfirst)
    return Typed(kind, ticks, filled, offsets)


def _missing_values(options: ReadOptions, kind: Kind) -> dict[Cell, float]:
    values: dict[Cell, float] = {}
    for cell in _named_missing(options):
        with suppress(BadCell):
            if kind == cell_kind(cell) == "number":
                values[cell] = _numbers([cell], options.decimal_mark, False)[0]
            elif kind == cell_kind(cell) == "timestamp":
                values[cell] = parse_timestamps([str(cell)], options.dayfirst)[0][0]
    return values


def _numbers_as_told(values: Floats, column: Column, options: ReadOptions) -> tuple[Kind, NDArray]:
    """The numbers, or the times that `time_format` says they are."""
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        raise BadCell(bad[0], f"{values[bad[0]]} is not a finite number; correct or remove it")
    if options.time_format == "excel" and len(values):
        as_dates = bool(values.min() > 10_000)
        return "timestamp" if as_dates else "clock", from_excel_days(values, as_dates)
    if options.time_format in CLOCK_FORMATS and len(values):
        return "clock", from_clock_digits(values, options.time_format, has_leading_zeros(column))
    return "number", values


def _spread(typed: Typed, at: Ints, length: int) -> Typed:
    """The values at their places in a longer column."""

    def placed(values: NDArray) -> NDArray:
        column = np.zeros(length, dtype=values.dtype)
        column[at] = values
        return column

    offsets = None if typed.utc_offsets is None else placed(typed.utc_offsets)
    return Typed(typed.kind, placed(typed.data), placed(typed.filled), offsets)


def _numbers(cells: Sequence[Cell], mark: str | None, points_may_group: bool) -> Floats:
    is_text = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    values = np.empty(len(cells))
    values[~is_text] = [cell for cell in cells if not isinstance(cell, str)]
    try:
        values[is_text] = parse_numbers([cell for cell in cells if isinstance(cell, str)], mark, points_may_group)
    except BadCell as bad:
        raise type(bad)(np.flatnonzero(is_text)[bad.index], bad.problem) from None
    return values
