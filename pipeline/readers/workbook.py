"""Excel workbooks in the xlsx format."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel

from pipeline.readers.cells import to_cell
from pipeline.readers.grid import Cell, CellRow, Grid, quote
from pipeline.readers.layout import find_table
from pipeline.readers.limits import check_size
from pipeline.readers.options import ReadOptions
from pipeline.readers.sheets import TOP_ROWS, choose_sheet, note_short_times
from sim.errors import BadInput


def read_workbook(raw: bytes, label: str, options: ReadOptions) -> Grid:
    """The table on the chosen sheet, or on the only one that has data."""
    notes: list[str] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which hold no data
            with closing(_open(raw, saved_values=False)) as book:
                title = _choose_sheet(book, label, options, notes)
                if len(book.worksheets) > 1:
                    label = f"{label}, sheet {quote(title)}"
                rows = _read_rows(book[title], label, options, notes)
            if any(_is_formula(cell) for row in rows for cell in row):
                with closing(_open(raw, saved_values=True)) as book:
                    rows = _with_saved_values(rows, book[title], label, options, notes)
    except (BadInput, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise BadInput(f"{label}: not a readable xlsx workbook ({quote(error)}); save it as xlsx or CSV") from error
    return find_table(rows, label, options, notes)


def _open(raw: bytes, saved_values: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=saved_values, keep_links=False)


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare a smaller range than they write
    return sheet.iter_rows()


def _choose_sheet(book: Any, label: str, options: ReadOptions, notes: list[str]) -> str:
    def top_of(title: str) -> list[list[Cell]]:
        return [[to_cell(cell.value) for cell in row] for row in islice(_cells(book[title]), TOP_ROWS)]

    visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
    return choose_sheet(visible, top_of, label, options, notes)


def _read_rows(sheet: Any, label: str, options: ReadOptions, notes: list[str]) -> list[CellRow]:
    rows, cells = [], 0
    for row in _cells(sheet):
        rows.append(tuple([_value(cell, label, options, notes) for cell in row]))
        cells += len(row)
        check_size(label, cells, "cells")
        check_size(label, len(rows), "rows")
    width = max(map(len, rows), default=0)
    check_size(label, width * len(rows), "cells")
    return [row + ("",) * (width - len(row)) for row in rows]


def _value(cell: Any, label: str, options: ReadOptions, notes: list[str]) -> Cell:
    """openpyxl rounds a time's float days to the millisecond, which recovers what was typed."""
    value = cell.value
    if cell.data_type == "f":
        return value if isinstance(value, str) else "={array formula}"
    if isinstance(value, datetime) and value.year < 1905 and not set("dy") & set(cell.number_format.lower()):
        days = to_excel(value, cell.parent.parent.epoch)  # a duration of a day or more comes back as an early date
        value = timedelta(milliseconds=round(days * 86_400_000))
    if isinstance(value, time | timedelta) and "s" not in cell.number_format.lower():
        note_short_times(label, options, notes)
        if options.time_format == "mm:ss":
            return str(to_cell(value)).rsplit(":", 1)[0]
    return to_cell(value)


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _with_saved_values(
    rows: list[CellRow], sheet: Any, label: str, options: ReadOptions, notes: list[str]
) -> list[CellRow]:
    """A formula that was never calculated stays as its text, to be refused if its column is read."""
    merged = []
    for row, saved in zip(rows, _cells(sheet), strict=True):
        cells = list(row)
        for j, cell in enumerate(saved):
            if _is_formula(row[j]) and (cell.value is not None or cell.data_type == "str"):
                cells[j] = _value(cell, label, options, notes)
        merged.append(tuple(cells))
    return merged
