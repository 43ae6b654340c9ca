"""A report's tables and figures, each in files of its own."""

import re
from collections.abc import Iterable

from pipeline.presentation.report import formats
from pipeline.presentation.report.canvas import UNDRAWABLE, Chart
from pipeline.presentation.tables import Table
from pipeline.store.folder import Folder

_TABLE_FORMATS = {"csv": formats.as_csv, "md": formats.as_markdown, "tex": formats.as_latex}


def _stem(name: str, taken: list[str]) -> str:
    """A name that is safe and new on any file system."""
    safe = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:80].strip("-")
    stem, number = safe, 1
    while stem in taken:
        number += 1
        stem = f"{safe}-{number}"
    return stem


def write_tables(folder: Folder, tables: Iterable[Table]) -> list[str]:
    """The stems of the files written."""
    stems: list[str] = []
    for table in tables:
        stems.append(_stem(table.name, stems))
        for suffix, formatted in _TABLE_FORMATS.items():
            folder.write(f"tables/{stems[-1]}.{suffix}", formatted(table).encode())
    return stems


def write_figures(folder: Folder, charts: Iterable[Chart]) -> list[str]:
    """The stems of the files written. A chart that cannot be drawn is left out, and the report says why."""
    stems: list[str] = []
    for chart in charts:
        try:
            contents = {"svg": chart.render("svg", titled=True), "pdf": chart.render("pdf", titled=True)}
        except UNDRAWABLE:
            continue
        stems.append(_stem(chart.name, stems))
        for suffix, content in contents.items():
            folder.write(f"figures/{stems[-1]}.{suffix}", content)
    return stems
