"""Workbooks other than xlsx: xls, xlsb and ods."""

import pickle
import subprocess
import sys
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from pipeline.readers.cells import to_cell
from pipeline.readers.grid import Cell, Grid, quote
from pipeline.readers.layout import find_table
from pipeline.readers.limits import LIMITS, check_size
from pipeline.readers.options import ReadOptions
from pipeline.readers.sheets import TOP_ROWS, choose_sheet, note_short_times
from sim.errors import BadInput

_SCRIPT = Path(__file__).with_name("calamine_process.py")
_SECONDS = 120
_DAY_ZERO = datetime(1899, 12, 31)


def read_spreadsheet(raw: bytes, label: str, options: ReadOptions) -> Grid:
    """The table on the chosen sheet, or on the only one that has data."""
    book = _read_book(raw, label)
    check_size(label, book["cells"], "cells")
    notes: list[str] = []

    def top_of(title: str) -> list[list[Cell]]:
        return [[to_cell(value) for value in row] for row in book["rows"][title][:TOP_ROWS]]

    title = choose_sheet(book["visible"], top_of, label, options, notes)
    if len(book["visible"]) > 1:
        label = f"{label}, sheet {quote(title)}"
    check_size(label, len(book["rows"][title]), "rows")
    columns = [_cells(column, label, options, notes) for column in zip(*book["rows"][title], strict=True)]
    return find_table(list(zip(*columns, strict=True)), label, options, notes)


def _read_book(raw: bytes, label: str) -> dict[str, Any]:
    command = [sys.executable, "-P", str(_SCRIPT), str(LIMITS["cells"])]
    try:
        done = subprocess.run(command, input=raw, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise BadInput(f"{label}: the workbook was not read in {_SECONDS} s; save the sheet as CSV") from None
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    complaint = done.stderr.decode(errors="replace")
    if "password" in complaint.lower():
        raise BadInput(f"{label}: the workbook needs a password; save it without one, as xlsx or CSV")
    if "memory" in complaint.lower():
        raise BadInput(f"{label}: the workbook is damaged or too large to hold; save just the data, as xlsx or CSV")
    reason = complaint.strip().rpartition("\n")[2].partition(": ")[2]
    raise BadInput(f"{label}: not a readable xls, xlsb or ods workbook ({quote(reason)}); save it as xlsx or CSV")


def _cells(column: tuple[Any, ...], label: str, options: ReadOptions, notes: list[str]) -> list[Cell]:
    """A column's cells. If none of its times has seconds, they may have been typed as minutes and seconds."""
    values = [_as_duration(value) for value in column]
    cells = [to_cell(value) for value in values]
    clocks = [index for index, value in enumerate(values) if isinstance(value, time | timedelta)]
    shortened = {index: str(cells[index]).removesuffix(".000000") for index in clocks}
    if not clocks or not all(text.endswith(":00") for text in shortened.values()):
        return cells
    note_short_times(label, options, notes)
    if options.time_format == "mm:ss":
        for index, text in shortened.items():
            cells[index] = text.removesuffix(":00")
    return cells


def _as_duration(value: Any) -> Any:
    """A duration of a day or more, in a cell with a clock's format, comes back as a date early in 1900."""
    if isinstance(value, datetime) and _DAY_ZERO <= value < datetime(1900, 3, 1):
        return value - _DAY_ZERO
    return value
