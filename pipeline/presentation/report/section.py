"""A part of a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from pipeline.presentation.report.canvas import Chart

Item = TypeVar("Item")


@dataclass(frozen=True)
class Section:
    """`tables` are the names of the tables that follow its charts."""

    heading: str
    charts: Sequence[Chart]
    remark: str = ""
    tables: Sequence[str] = ()


def first_few(items: Sequence[Item], most: int, noun: str) -> tuple[Sequence[Item], str]:
    """The items to draw, and the remark that says so if they are not all."""
    if len(items) <= most:
        return items, ""
    return items[:most], f"The first {most} of {len(items):,} {noun} are drawn; the tables have all. "
