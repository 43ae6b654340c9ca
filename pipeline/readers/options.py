"""The keys that say what to read and settle what a file leaves open."""

from dataclasses import dataclass
from typing import Literal, get_args

from sim.errors import BadInput

Unit = Literal["milliseconds", "seconds", "minutes", "hours", "days"]
Decimal = Literal["point", "comma", ".", ","]
TimeFormat = Literal["mm:ss", "h:mm", "excel", "number"]

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


@dataclass(frozen=True)
class ReadOptions:
    """What to read. A key left as None is worked out from the data; docs/data-files.md describes each."""

    column: str | int | None = None
    gaps: bool = False
    group: str | int | None = None
    start: str | int | None = None
    end: str | int | None = None
    sheet: str | int | None = None
    unit: Unit = "seconds"
    time_format: TimeFormat | None = None
    dayfirst: bool | None = None
    decimal: Decimal | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: int | None = None

    def __post_init__(self) -> None:
        for key, choices in (("unit", Unit), ("decimal", Decimal), ("time_format", TimeFormat)):
            value = getattr(self, key)
            if value not in get_args(choices) and (value is not None or key == "unit"):
                raise BadInput(f"{key}={value} is not one of {', '.join(map(repr, get_args(choices)))}")
        if (self.start is None) != (self.end is None):
            raise BadInput("start and end go together: name both columns")
        if self.start is not None and (self.gaps or self.column is not None):
            raise BadInput("start and end give a duration by themselves: leave out column and gaps")
        if self.group is not None and not self.gaps:
            raise BadInput("group applies to gaps: add gaps=true, or leave out group")
        if self.header is not None and self.header < 0:
            raise BadInput(f"header={self.header} is no row: give the row of the column names, or 0 for none")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise BadInput(f"delimiter={self.delimiter!r} must be comma, semicolon, tab, pipe, space or one character")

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
        keys = (self.column, self.group, self.start, self.end)
        return [key for key in keys if isinstance(key, str) and not key.isdecimal()]
