"""What cells hold."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Real

import numpy as np

from pipeline.readers.grid import Cell, Column, Kind, Typed
from pipeline.readers.numerals import is_number, plain
from pipeline.readers.spellings import respelled_clock, respelled_stamp, spelled_duration
from pipeline.readers.times import CLOCK, TIMESTAMP

LARGEST_EXACT = 2**53  # a float cannot tell larger whole numbers, such as long ids, apart

_NO_VALUE = (
    *("NA", "N/A", "N.A.", "N.A", "#N/A", "#N/A N/A", "#NA", "<NA>", "NaN", "-NaN", "NaT"),
    *("NULL", "(null)", "<null>", "#NULL!", "\\N", "0000-00-00", "0000-00-00 00:00:00"),
)
_NO_NUMBER = ("None", "nil", "missing", "-", "--", "---", "\u2013", "\u2014", ".", "..", "?")
_FORMULA = re.compile(r"=[^=]")
_DIGIT = re.compile(r"\d")


def _in_any_case(words: tuple[str, ...]) -> frozenset[str]:
    return frozenset(form for word in words for form in (word, word.lower(), word.upper(), word.title()))


MISSING_LABELS = _in_any_case(_NO_VALUE)  # "None" and "-" are fair labels, but no numbers
MISSING_VALUES = _in_any_case(_NO_VALUE + _NO_NUMBER)


def to_cell(value: object) -> Cell:
    """A Python value as a cell. Times become the text that spells them exactly."""
    if value is None:
        return ""
    if isinstance(value, int) and LARGEST_EXACT < abs(value) < 10**40:
        return str(value)
    if isinstance(value, float | int | Real | Decimal) and not isinstance(value, np.timedelta64):
        try:
            return float(value)
        except OverflowError:
            return float("inf")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(value // timedelta(seconds=1), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}.{value.microseconds:06}"
    return str(value).strip()


def cell_kind(cell: Cell) -> Kind | None:
    """What a cell looks like; None for text and blanks."""
    if not isinstance(cell, str) or is_number(cell) or _FORMULA.match(cell):
        return "number"
    text = plain(cell)
    if not _DIGIT.search(text):
        return None
    if CLOCK.fullmatch(respelled_clock(text)) or spelled_duration(text) is not None:
        return "clock"
    return "timestamp" if TIMESTAMP.fullmatch(text) or TIMESTAMP.fullmatch(respelled_stamp(text)) else None


def first_cells(column: Sequence[Cell], most: int = 200) -> list[Cell]:
    """Enough of a column's filled cells to tell what it holds."""
    return list(islice((cell for cell in column if cell != "" and cell not in MISSING_VALUES), most))


def column_kind(column: Column) -> Kind | None:
    """What a column mostly holds. Some text does not hide it: that text is refused when the column is read."""
    if isinstance(column, Typed):
        return column.kind if column.filled.any() else None
    kinds = [cell_kind(cell) for cell in first_cells(column)]
    counts = Counter(kind for kind in kinds if kind)
    return counts.most_common(1)[0][0] if counts and 4 * counts.total() >= len(kinds) else None
