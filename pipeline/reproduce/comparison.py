"""Fills the printed tables' cells with our figures, verdicts and causes."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from pipeline.reproduce import printed
from pipeline.reproduce.measures import MEASURES, Measure, Outcomes
from pipeline.reproduce.printed import Keys, Layout, Paper, label
from pipeline.reproduce.verdict import Printed, Verdict, judge
from pipeline.stored import Stored
from pipeline.study.study import Study
from sim.plain import plain

Jobs = list[tuple[Study, Stored]]

Evidence = Literal["measured", "inferred", "none"]

UNKNOWN = "unknown"


@dataclass(frozen=True)
class Cell:
    """`nested` is our figure from as many macroreplications as the paper has, where we have more.

    `evidence` says how well the `cause` is known, and is None where the cell does not differ.
    """

    row: str
    column: str
    printed: Printed | None
    ours: Measure
    nested: Measure | None
    verdict: Verdict | None
    cause: str | None
    keys: Keys
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Comparison:
    """One table, row by row. `macroreps` is our N."""

    paper: Paper
    layout: Layout
    macroreps: int
    rows: list[list[Cell]]

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    def records(self) -> list[dict[str, Any]]:
        """The cells as reproduction.json lists them."""
        return plain(
            [
                {
                    "paper": self.paper.name,
                    "table": self.layout.name,
                    "row": cell.row,
                    "column": cell.column,
                    "published": cell.printed and cell.printed.value,
                    "ours": cell.ours.value,
                    "se": cell.ours.se,
                    "verdict": cell.verdict,
                    "cause": cell.cause,
                    "evidence": cell.evidence,
                    "variant": self.layout.imitates is not None,
                    "macroreps": cell.ours.macroreps,
                    "ours_at_published_size": cell.nested and cell.nested.value,
                }
                for cell in self.cells
            ]
        )


def outcomes(jobs: Jobs, keys: Keys, published: int = 1, first: int | None = None) -> Outcomes:
    """Those of the method and the swept values in `keys`."""
    ((study, result),) = [job for job in jobs if job[0].swept.items() <= keys.items()]
    return Outcomes(study, result, keys["method"], published, first)


def compare(paper: Paper, layout: Layout, jobs: Jobs) -> Comparison:
    causes, macroreps = printed.causes(), jobs[0][0].config.macroreps

    def cell(row: Keys, column: Keys) -> Cell:
        keys, theirs = layout.keys(row, column), layout.printed(row, column)
        measure, found = MEASURES[keys["measure"]], outcomes(jobs, keys, layout.macroreps)
        ours = measure(found)
        nested = measure(replace(found, first=layout.macroreps)) if 1 < layout.macroreps < macroreps else None
        verdict = judge(theirs, ours) if theirs and layout.judged else None
        known = printed.cause_name(layout, keys)
        cause = (causes[known] if known else UNKNOWN) if verdict == "differs" else None
        return Cell(label(row), label(column), theirs, ours, nested, verdict, cause, keys)

    return Comparison(paper, layout, macroreps, [[cell(row, one) for one in layout.columns] for row in layout.rows])


def _evidence(cell: Cell, variants: list[tuple[str, Cell]]) -> Evidence | None:
    """A cause is measured where the variant that imitates it agrees, or closes at least half of the gap."""
    if cell.cause is None or cell.printed is None:
        return None
    if cell.cause.rstrip(".").endswith(UNKNOWN):
        return "none"
    gap = abs(cell.ours.value - cell.printed.value)
    for cause, variant in variants:
        same = cause == cell.cause and variant.keys["measure"] == cell.keys["measure"]
        if not same or variant.printed is None or variant.printed.text != cell.printed.text:
            continue
        if variant.verdict == "agrees" or abs(variant.ours.value - cell.printed.value) <= gap / 2:
            return "measured"
    return "inferred"


def with_evidence(tables: list[Comparison]) -> list[Comparison]:
    """The tables, with how well each difference's cause is known."""
    causes = printed.causes()
    variants = [(causes[one.layout.imitates], cell) for one in tables if one.layout.imitates for cell in one.cells]
    return [
        replace(table, rows=[[replace(cell, evidence=_evidence(cell, variants)) for cell in row] for row in table.rows])
        for table in tables
    ]
