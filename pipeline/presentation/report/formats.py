"""A table as CSV, Markdown and LaTeX, in each of which text stays text."""

import csv
import io
import re
from typing import Any

from pipeline.presentation.tables import Table, cell, is_number

_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    # At the start of a row, [ and * would be read as part of the line break before it.
    | {c: f"{{{c}}}" for c in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _csv_cell(value: Any) -> Any:
    if value is None or is_number(value):
        return value
    text = cell(value)
    # A spreadsheet would run such a cell as a formula.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_csv(table: Table) -> str:
    """Numbers are in full. Text beyond ASCII brings a byte-order mark, without which Excel misreads it."""
    sink = io.StringIO()
    csv.writer(sink).writerows(map(_csv_cell, row) for row in [table.header, *table.rows])
    text = sink.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", cell(text))


def as_markdown(table: Table) -> str:
    header, *rows = ([_markdown_text(text) for text in row] for row in [table.header, *table.cells()])
    rule = ["---:" if table.is_numeric(i) else "---" for i in range(len(header))]
    return f"**{_markdown_text(table.title)}**\n\n" + "".join(
        f"| {' | '.join(row)} |\n" for row in [header, rule, *rows]
    )


def _latex_cell(value: Any, spec: str = "") -> str:
    text = cell(value, spec).translate(_LATEX)
    if not is_number(value):
        return re.sub("-(?=-)", "-{}", text)
    digits, _, exponent = text.replace(",", "{,}").partition("e")
    return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def as_latex(table: Table) -> str:
    """A `table` environment that needs no package."""
    aligned = "".join("r" if table.is_numeric(i) else "l" for i in range(len(table.header)))
    header = " & ".join(map(_latex_cell, table.header))
    rows = [" & ".join(map(_latex_cell, row, table.formats)) + r" \\" for row in table.rows]
    top = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{_latex_cell(table.title)}}}",
        rf"\begin{{tabular}}{{{aligned}}}",
    ]
    return "\n".join(
        [*top, r"\hline", rf"{header} \\", r"\hline", *rows, r"\hline", r"\end{tabular}", r"\end{table}", ""]
    )
