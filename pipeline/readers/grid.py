"""The one shape that every source is brought to: named columns that remember their rows."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Ints
from sim.errors import BadInput

Cell = str | float  # text is stripped, and a blank is ""
CellRow = tuple[Cell, ...]
Kind = Literal["number", "clock", "timestamp"]
Bools = NDArray[np.bool_]

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

OR_SKIP = " (bad_rows=skip leaves out such rows)"


@dataclass(frozen=True)
class Typed:
    """A column whose values are understood: float64 numbers, or int64 nanoseconds for the other kinds."""

    kind: Kind
    data: NDArray
    filled: Bools
    utc_offsets: Ints | None = None  # timestamps with a time zone are held in UTC

    @property
    def local(self) -> NDArray:
        """The values as the clock on the wall showed them."""
        return self.data if self.utc_offsets is None else self.data + self.utc_offsets

    def take(self, at: Ints) -> "Typed":
        """The rows at these indices."""
        offsets = None if self.utc_offsets is None else self.utc_offsets[at]
        return Typed(self.kind, self.data[at], self.filled[at], offsets)


Column = Sequence[Cell] | Typed


class BadCell(Exception):
    """The cell at `index` of a column cannot be read. The caller knows the file and the row."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index
        self.problem = problem


class Ambiguous(BadCell):
    """The cell can be read in two ways. A key settles that, and leaving out its row does not."""


@dataclass
class Grid:
    """Columns of equal length, and what was noticed while reading them."""

    label: str
    names: list[str]  # "" where a column has no name
    columns: list[Column]
    rows: Ints  # as the user's editor numbers them
    notes: list[str] = field(default_factory=list)
    points_may_group: bool = False  # semicolon files come from places where 1.234 can be 1234
    warnings: list[str] = field(default_factory=list)
    skips_bad_rows: bool = False
    bad_rows: set[int] = field(default_factory=set)  # the indices of those skipped so far
    dropped: int = 0  # how many bad rows never got into the columns
    indexes: set[int] = field(default_factory=set)  # the columns that counted the rows before some were left out
    missing_found: set[Cell] = field(default_factory=set)  # those values of `missing` that some cell held
    identity: str = ""  # equal for two readings of one table

    def take(self, at: Ints) -> "Grid":
        """The rows at these indices, with the same lists of notes and warnings."""
        indices = at.tolist()
        columns: list[Column] = [
            column.take(at) if isinstance(column, Typed) else [column[i] for i in indices] for column in self.columns
        ]
        return replace(self, columns=columns, rows=self.rows[at], bad_rows=set())

    @property
    def sound(self) -> Bools:
        """Which rows have not been skipped as bad."""
        sound = np.ones(len(self.rows), dtype=bool)
        sound[list(self.bad_rows)] = False
        return sound

    def key_for(self, j: int) -> str:
        """Column j as a key would name it."""
        return self.names[j] or str(j + 1)

    def title(self, j: int) -> str:
        """Column j as messages name it."""
        return f"column {quote(self.names[j]) if self.names[j] else j + 1}"

    def choices(self, among: Iterable[int] | None = None) -> str:
        """The names, or failing that the positions, of some or all columns."""
        among = range(len(self.names)) if among is None else among
        return listing([quote(self.names[j]) if self.names[j] else j + 1 for j in among], 20)

    def find(self, wanted: str | int, key: str) -> int:
        """The index of the column with this name or, failing that, this position counted from 1."""
        matches = [j for j, name in enumerate(self.names) if name and fold(name) == fold(str(wanted))]
        is_position = str(wanted).isdecimal() and 1 <= int(wanted) <= len(self.names)
        if len(matches) == 1:
            return matches[0]
        if is_position:
            return int(wanted) - 1
        if matches:
            raise BadInput(
                f"{self.label}: columns {listing([j + 1 for j in matches])} are all named {quote(wanted)}; "
                f"rename one, or give its position, as in {key}={matches[0] + 1}"
            )
        close = get_close_matches(str(wanted), self.names, n=1)
        hint = f" (did you mean {quote(close[0])}?)" if close else ""
        raise BadInput(f"{self.label}: no column {quote(wanted)}{hint}; set {key}= to one of {self.choices()}")

    def error(self, j: int, index: int, problem: str) -> BadInput:
        """The refusal of one cell."""
        return BadInput(f"{self.label}, row {self.rows[index]}, {self.title(j)}: {problem}")

    def reject(self, j: int, at: Ints, problem: str) -> None:
        """Refuse the rows at these indices, or skip them if the user said so. `problem` is that of the first."""
        if not len(at):
            return
        if not self.skips_bad_rows:
            raise self.error(j, at[0], f"{problem}{OR_SKIP}")
        self.bad_rows.update(at.tolist())
        self.note(skipped_as_bad(self.rows[at], f"in {self.title(j)}, {problem}"))

    def warn(self, text: str) -> None:
        """Record, once, something that puts the values in doubt."""
        line = f"{self.label}: {text}"
        if line not in self.warnings:
            self.warnings.append(line)

    def note(self, text: str) -> None:
        """Record, once, something that was skipped or assumed."""
        line = f"{self.label}: {text}"
        if line not in self.notes:
            self.notes.append(line)


def fold(name: str) -> str:
    """A name without the case, spaces and Unicode spelling that matching ignores."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def quote(value: object) -> str:
    """A value for a one-line message."""
    text = " ".join(str(value).split())
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(items: Sequence[object] | NDArray, most: int = 8) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def row_list(rows: Sequence[int] | NDArray) -> str:
    """For example "row 3" or "rows 3, 8"."""
    return f"row{'s' * (len(rows) > 1)} {listing(rows)}"


def counted(count: int, noun: str) -> str:
    """For example "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def skipped_as_bad(rows: Sequence[int] | NDArray, problem: str) -> str:
    """The note for bad rows: which they are, and what is wrong with the first, without the remedy."""
    fault = problem.rsplit("; ", 1)[0]
    return f"skipped {counted(len(rows), 'bad row')} ({row_list(rows)}): {fault}"
