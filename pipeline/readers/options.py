"""The keys that say what to read and settle what a file leaves open."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from sim.errors import BadInput

Unit = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
Decimal = Literal["point", "comma", ".", ","]
Name = str | int  # a column's heading, or its position from 1
Names = Name | list[Name]

UNIT_SECONDS: dict[Unit, float] = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
CLOCK_FORMATS = ("mm:ss", "h:mm")

_TIME_FORMATS = (*CLOCK_FORMATS, "excel", "number")
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


def listed(value: Any) -> list[Any]:
    """A key that takes one value or several, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple | set) else [value]


@dataclass(frozen=True)
class ReadOptions:
    """What to read. A key left as None is worked out from the data; docs/data-files.md describes each."""

    column: Names | None = None
    gaps: bool = False
    group: Names | None = None
    start: Names | None = None
    end: Names | None = None
    sheet: str | int | None = None
    unit: Unit | None = None
    time_format: str | None = None
    dayfirst: bool | None = None
    decimal: Decimal | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: int | None = None
    where: dict[Name, Any] | None = None
    by: Name | None = None
    once_per: Names | None = None
    count: Name | None = None
    missing: Any = None
    bad_rows: Literal["refuse", "skip"] = "refuse"
    censored: dict[Name, Any] | Name | None = None
    observed_until: Any = None

    def __post_init__(self) -> None:
        self._check_values()
        self._check_combinations()

    def _check_values(self) -> None:
        choices = {"unit": get_args(Unit), "decimal": get_args(Decimal), "bad_rows": ("refuse", "skip")}
        for key, allowed in choices.items():
            if getattr(self, key) not in (None, *allowed):
                raise BadInput(f"{key}={getattr(self, key)} is not one of {', '.join(map(repr, allowed))}")
        if self.time_format not in (None, *_TIME_FORMATS) and self.pattern is None:
            raise BadInput(
                f"time_format={self.time_format} is not one of {', '.join(map(repr, _TIME_FORMATS))}, "
                "or a pattern such as '%d/%m/%Y %H:%M'"
            )
        if self.header is not None and self.header < 0:
            raise BadInput(f"header={self.header} is no row: give the row of the column names, or 0 for none")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise BadInput(f"delimiter={self.delimiter!r} must be comma, semicolon, tab, pipe, space or one character")
        for key in ("column", "start", "end", "group", "once_per", "where", "censored"):
            if getattr(self, key) in ([], {}):
                raise BadInput(f"{key} names no column: name one, or leave out {key}")
        for key in ("column", "start", "end"):
            if len(listed(getattr(self, key))) > 2:
                raise BadInput(f"{key} takes one column, or a date and a time, as in {key}=[Date,Time]")
        if any(isinstance(value, dict | list) for value in listed(self.missing)):
            raise BadInput("missing takes a value or a list of values, as in missing=[9999,unknown]")

    def _check_combinations(self) -> None:
        if (self.start is None) != (self.end is None):
            raise BadInput("start and end go together: name both columns")
        if self.start is not None and (self.gaps or self.column is not None):
            raise BadInput("start and end give a duration by themselves: leave out column and gaps")
        if self.observed_until is not None and self.start is None:
            raise BadInput("observed_until stands in for blank ends: add start and end, or use censored instead")
        if self.dayfirst is not None and self.pattern is not None and "%m" in self.pattern.replace("%-", "%"):
            raise BadInput("the pattern in time_format gives the order of day and month: leave out dayfirst")
        if self.censored is not None and self.gaps:
            raise BadInput("censored applies to values and durations, not to gaps: leave out one of them")

    @property
    def time_unit(self) -> Unit:
        """The unit to give times in."""
        return self.unit or "seconds"

    @property
    def pattern(self) -> str | None:
        """The strftime pattern, if `time_format` is one."""
        return self.time_format if self.time_format and "%" in self.time_format else None

    @property
    def reads_instants(self) -> bool:
        """Whether the columns hold points in time, of which differences are wanted."""
        return self.gaps or self.start is not None

    @property
    def separator(self) -> str | None:
        """The character that `delimiter` names."""
        return None if self.delimiter is None else _DELIMITERS.get(self.delimiter, self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        """The character that `decimal` names."""
        return None if self.decimal is None else {"point": ".", "comma": ","}.get(self.decimal, self.decimal)

    @property
    def named_columns(self) -> list[str]:
        """The columns asked for by name, which help to find the header and the sheet."""
        keys = (self.column, self.group, self.start, self.end, self.where, self.by, self.once_per, self.count)
        names = [name for key in (*keys, self.censored) for name in (key if isinstance(key, dict) else listed(key))]
        return [name for name in names if isinstance(name, str) and not name.isdecimal()]
