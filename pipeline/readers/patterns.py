"""Times in the form that a strftime pattern gives."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np

from pipeline.readers.grid import DAY, SECOND, Ambiguous, BadCell, Cell, Kind, quote
from pipeline.readers.times import YEARS
from sim.arrays import Ints
from sim.errors import BadInput

_SHORTHAND = {
    **{"F": "%Y-%m-%d", "D": "%m/%d/%y", "T": "%H:%M:%S", "R": "%H:%M", "r": "%I:%M:%S %p"},
    **{"e": "%d", "k": "%H", "l": "%I", "h": "%b", "P": "%p", "L": "%f", "N": "%f"},
}
_DIRECTIVE = re.compile(r"%[-_#:0]?(.?)", re.DOTALL)
_OF_DATES = set("YyGmbBdjUWVcxs")
_OF_YEARS = set("YyGcxs")
_OF_CLOCKS = set("HIMSfcXs")
_KNOWN = _OF_DATES | _OF_CLOCKS | set("aAwupzZ%")
_WIDTHS = {"Y": 4, "j": 3} | dict.fromkeys("ymdHIMS", 2)
_UNIX_SECONDS = re.compile(r"-?\d{1,11}(?:\.\d{1,9})?")
_START = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)


class Pattern:
    """A pattern as `time.strftime` takes it, with the shorthands that Python's `strptime` lacks."""

    def __init__(self, written: str) -> None:
        self.written = written
        self._form = _DIRECTIVE.sub(lambda match: _SHORTHAND.get(match[1], f"%{match[1]}"), written)
        letters = [letter for letter in _DIRECTIVE.findall(self._form) if letter != "%"]
        self.has_date = bool(_OF_DATES.intersection(letters))
        self.has_clock = bool(_OF_CLOCKS.intersection(letters))
        self._has_year = bool(_OF_YEARS.intersection(letters))
        repeats = len(set(letters)) < len(letters)
        if repeats or not _KNOWN.issuperset(letters) or not (self.has_date or self.has_clock):
            raise BadInput(f"time_format={quote(written)} is no strftime pattern; write it like '%d/%m/%Y %H:%M'")
        if "I" in letters and "p" not in letters:
            raise BadInput(f"time_format={quote(written)} has %I without %p; add %p, or use %H")
        only_digits = not _DIRECTIVE.sub("", self._form) and set(letters) <= set(_WIDTHS)
        self.width = sum(_WIDTHS[letter] for letter in letters) if only_digits else 0

    @property
    def kind(self) -> Kind:
        """What the pattern's times are."""
        return "timestamp" if self.has_date else "clock"

    def fits(self, cell: Cell) -> bool:
        """Whether the cell is written in this form."""
        return self._read(cell, 2000) is not None

    def parse(self, cells: Sequence[Cell]) -> tuple[Ints, Ints | None]:
        """Nanoseconds since 1970 or since midnight, and the offsets from UTC if the pattern has them."""
        distinct = dict.fromkeys(cells)
        year = 2001
        if not self._has_year and any(self._read(cell, year) is None and self.fits(cell) for cell in distinct):
            year = 2000  # there is a 29 February
        read = {}
        for cell in distinct:
            if (found := self._read(cell, year)) is None:
                problem = f"does not fit time_format={quote(self.written)}; correct one of them"
                raise BadCell(cells.index(cell), f"{quote(cell)} {problem}")
            read[cell] = found
        local = np.array([read[cell][0] for cell in cells], dtype=np.int64)
        if not self.has_date:
            return local % DAY, None
        jumps = np.flatnonzero(np.abs(np.diff(local)) > 183 * DAY)
        if len(jumps) and not self._has_year:
            raise Ambiguous(jumps[0] + 1, f"{quote(cells[jumps[0] + 1])} may be in another year; add the years")
        if any(offset is None for _, offset in read.values()):
            return local, None
        offsets = np.array([read[cell][1] for cell in cells], dtype=np.int64)
        return local - offsets, offsets

    def _read(self, cell: Cell, year: int) -> tuple[int, int | None] | None:
        """The time on the wall, and its offset from UTC."""
        text = self._restored(cell)
        if self._form == "%s":
            ticks = int(Decimal(text) * SECOND) if _UNIX_SECONDS.fullmatch(text) else None
            return (ticks, None) if ticks is not None and abs(ticks) < 2**63 else None
        if self.width and len(text) != self.width:
            return None
        try:
            if self._has_year:
                when = datetime.strptime(text, self._form)
            else:
                when = datetime.strptime(f"{year} {text}", f"%Y {self._form}")
        except (ValueError, re.error):
            return None
        if when.year not in YEARS:
            return None
        offset = when.utcoffset()
        return _ticks(when.replace(tzinfo=None) - _START), None if offset is None else _ticks(offset)

    def _restored(self, cell: Cell) -> str:
        """The text with the zeros that a number loses, as in 0130 and 8.50."""
        text = cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
        if "%f" in self._form:
            return re.sub(r"([.,]\d{6})\d{1,3}\b", r"\1", text)  # strptime stops at microseconds
        if self._form in ("%H.%M", "%M.%S") and re.fullmatch(r"\d+(?:\.\d)?", text):
            return f"{float(text):.2f}"
        if self._form.startswith("%Y%m%d.%H%M") and re.fullmatch(r"\d{8}(?:\.\d*)?", text):
            return f"{text[:8]}.{text[9:]:0<{6 if '%S' in self._form else 4}}"
        return text.zfill(self.width) if text.isdecimal() else text


def _ticks(length: timedelta) -> int:
    return length // _MICROSECOND * 1000
