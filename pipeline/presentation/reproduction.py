"""The comparison as tables and sentences, for the terminal and as Markdown."""

import math
import string
import textwrap
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import get_args

from pipeline.presentation.report.formats import as_markdown
from pipeline.presentation.tables import Table
from pipeline.reproduce.comparison import UNKNOWN, Cell, Comparison, Evidence
from pipeline.reproduce.measures import Measure

_MARKS = {"agrees": "=", "differs": "≠", "too noisy": "?", None: ""}
_KEY = (
    "Each of our figures has its standard error and a mark: = agrees with the printed value, ≠ differs, with the "
    "letter of its cause, and ? is too noisy to tell."
)
_WIDTH = 120

Letters = dict[str, str]


def _number(measure: Measure) -> str:
    """The value, to the second digit of its error."""
    value, se = measure.value, measure.se
    if not math.isfinite(value):
        return "-"
    if not se:
        return f"{value:.4g}"
    power = math.floor(math.log10(max(abs(value), se)))
    places = min(1 - math.floor(math.log10(se)), 3 - power)
    if power >= -2:
        return f"{value:.{max(places, 0)}f} ± {se:.{max(places, 0)}f}"
    return f"({value / 10**power:.{places + power}f} ± {se / 10**power:.{places + power}f})e{power}"


def _ours(cell: Cell, letters: Letters) -> str:
    return f"{_number(cell.ours)} {_MARKS[cell.verdict]}{letters[cell.cause] if cell.cause else ''}".rstrip()


def _lines(table: Comparison, row: list[Cell], letters: Letters) -> Iterator[list[str]]:
    if any(cell.printed for cell in row):
        yield ["printed", *(cell.printed.text if cell.printed else "-" for cell in row)]
    yield ["ours", *(_ours(cell, letters) for cell in row)]
    if any(cell.nested for cell in row):
        yield [f"first {table.layout.macroreps}", *(f"{c.nested.value:.4g}" if c.nested else "-" for c in row)]


def _table(table: Comparison, letters: Letters) -> Table:
    layout = table.layout
    name = f"Table {layout.name}" if layout.name[0].isdigit() else layout.name
    is_random = any((cell.ours.macroreps or 1) > 1 for cell in table.cells)
    size = f" (N={table.macroreps:,})" if is_random else ""
    header = ["", "", *(cell.column for cell in table.rows[0])]
    rows = []
    for row in table.rows:
        first, *others = _lines(table, row, letters)
        rows += [[row[0].row, *first], *(["", *line] for line in others)]
    if not any(cell.printed for cell in table.cells):
        header, rows = header[1:], [[row[0], *row[2:]] for row in rows]
    return Table(name, f"{name}. {layout.title}{size}", header, rows, [""] * len(header))


def _tally(tables: list[Comparison]) -> Table:
    """Each printed value counts once, so the variants are left out."""
    rows = []
    for title, own in groupby(tables, lambda table: table.paper.title):
        cells = [cell for table in own if not table.layout.imitates for cell in table.cells]
        verdicts, evidence = Counter(cell.verdict for cell in cells), Counter(cell.evidence for cell in cells)
        counts = [verdicts[verdict] for verdict in ("agrees", "too noisy", "differs")]
        rows.append([title, *counts, *(evidence[one] for one in get_args(Evidence))])
    header = ["paper", "agrees", "too noisy", "differs", "cause measured", "cause inferred", "no cause"]
    return Table("verdicts", "Verdicts, and how well the differences are explained", header, rows, [""] * len(header))


def _letters(tables: list[Comparison]) -> Letters:
    causes = dict.fromkeys(cell.cause for table in tables for cell in table.cells if cell.cause)
    return dict(zip(causes, string.ascii_lowercase, strict=False))


def _causes(letters: Letters, bullet: str) -> str:
    sentences = {letter: "The cause is unknown." if cause == UNKNOWN else cause for cause, letter in letters.items()}
    items = (f"{bullet}({letter}) {sentence}" for letter, sentence in sentences.items())
    return "\n".join(textwrap.fill(item, _WIDTH, subsequent_indent=" " * (len(bullet) or 4)) for item in items)


def as_text(tables: list[Comparison]) -> str:
    letters, parts = _letters(tables), []
    for title, own in groupby(tables, lambda table: table.paper.title):
        parts += [f"{title}\n{'=' * len(title)}", *(_table(table, letters).text() for table in own)]
    parts += [textwrap.fill(_KEY, _WIDTH), _causes(letters, ""), _tally(tables).text()]
    return "\n\n".join(filter(None, parts))


def as_page(tables: list[Comparison], figures: list[str]) -> str:
    """Markdown, with links to the files `figures`."""
    letters = _letters(tables)
    parts = ["## Results", as_markdown(_tally(tables)), textwrap.fill(_KEY, _WIDTH), _causes(letters, "- ")]
    for title, own in groupby(tables, lambda table: table.paper.title):
        parts += [f"### {title}", *(as_markdown(_table(table, letters)) for table in own)]
    if figures:
        parts += ["### Figures", "\n".join(f"![{stem}](figures/{stem}.svg)" for stem in figures)]
    return "\n\n".join(part.rstrip() for part in parts if part) + "\n"
