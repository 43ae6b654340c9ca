"""The tables of a result, as values. The terminal, the report and the exports all show these."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import rich.table
from rich.console import Console
from rich.text import Text

from sim.plain import at

_ANY_WIDTH = 1_000_000

Summary = dict[str, Any]
Row = dict[str, Any]
Column = tuple[str, Callable[[Row], Any], str]
"""A heading, how to get a row's value, and the value's format."""


@dataclass(frozen=True)
class Table:
    """`name` is that of its exported file. `formats` has a format specification for each column's numbers."""

    name: str
    title: str
    header: list[str]
    rows: list[list[Any]]
    formats: list[str]

    def cells(self) -> list[list[str]]:
        return [[cell(value, spec) for value, spec in zip(row, self.formats, strict=True)] for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        return all(row[column] is None or is_number(row[column]) for row in self.rows)

    def text(self) -> str:
        """The table for a terminal. Its lines are never wrapped, and its cells are never read as markup."""
        table = rich.table.Table(box=None, pad_edge=False)
        for i, heading in enumerate(self.header):
            table.add_column(Text(cell(heading)), justify="right" if self.is_numeric(i) else "left", no_wrap=True)
        for row in self.cells():
            table.add_row(*map(Text, row))
        sink = io.StringIO()
        Console(file=sink, width=_ANY_WIDTH, color_system=None, force_jupyter=False).print(table)
        lines = [line.rstrip() for line in sink.getvalue().splitlines()]
        return "\n".join([self.title, *lines] if self.title else lines)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def cell(value: Any, spec: str = "") -> str:
    if value is None:
        return "-"
    if is_number(value):
        return format(value, spec)
    return "".join(c if c.isprintable() else " " for c in str(value))


def table(name: str, title: str, rows: Sequence[Row], columns: Sequence[Column]) -> Table:
    """A column with no value in any row is left out."""
    kept = [column for column in columns if not rows or any(column[1](row) is not None for row in rows)]
    values = [[get(row) for _, get, _ in kept] for row in rows]
    return Table(name, title, [heading for heading, _, _ in kept], values, [spec for _, _, spec in kept])


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def key_columns(rows: Sequence[Row], *names: str) -> list[Column]:
    """The swept keys, and then `names`."""
    swept = dict.fromkeys(key for row in rows for key in row.get("swept", ()))
    return [(key, at("swept", key), "") for key in swept] + [(name, at(name), "") for name in names]


def failure_columns(rows: Sequence[Row]) -> list[Column]:
    counts: list[Column] = [("failed runs", at("failed_runs"), ","), ("no estimate", at("no_estimate"), ",")]
    return [column for column in counts if any(map(column[1], rows))]


def target_columns(rows: Sequence[Row]) -> list[Column]:
    unusual = any(row["target"] != "true response" for row in rows)
    return [("interval is for", at("target"), "")] if unusual else []
