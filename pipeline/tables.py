"""The tables of a result, as values. The terminal, the report and the exports all show these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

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
        return not any(isinstance(row[column], str) for row in self.rows)

    def text(self) -> str:
        cells = [self.header, *self.cells()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.rjust if self.is_numeric(i) else str.ljust for i in range(len(widths))]
        lines = ["  ".join(pad(c, w) for pad, c, w in zip(pads, row, widths, strict=True)).rstrip() for row in cells]
        return "\n".join([self.title, *lines] if self.title else lines)


def cell(value: Any, spec: str = "") -> str:
    if value is None:
        return "-"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return format(value, spec)
    return "".join(c if c.isprintable() else " " for c in str(value))


def table(name: str, title: str, rows: Sequence[Row], columns: Sequence[Column]) -> Table:
    """A column with no value in any row is left out."""
    kept = [column for column in columns if not rows or any(column[1](row) is not None for row in rows)]
    values = [[get(row) for _, get, _ in kept] for row in rows]
    return Table(name, title, [heading for heading, _, _ in kept], values, [spec for _, _, spec in kept])


def at(*path: str) -> Callable[[Row], Any]:
    """The getter of a nested value, which gives None where the path ends early."""

    def get(row: Any) -> Any:
        for key in path:
            row = row.get(key) if row else None
        return row

    return get


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def _keys(rows: Sequence[Row], *names: str) -> list[Column]:
    """The swept keys, and then `names`."""
    swept = dict.fromkeys(key for row in rows for key in row.get("swept", ()))
    return [(key, at("swept", key), "") for key in swept] + [(name, at(name), "") for name in names]


def _failures(rows: Sequence[Row]) -> list[Column]:
    counts: list[Column] = [("failed runs", at("failed_runs"), ","), ("no estimate", at("no_estimate"), ",")]
    return [column for column in counts if any(map(column[1], rows))]


def _target(rows: Sequence[Row]) -> list[Column]:
    unusual = any(row["target"] != "true response" for row in rows)
    return [("interval is for", at("target"), "")] if unusual else []


def _performance(rows: Sequence[Row], level: str) -> list[Table]:
    main: list[Column] = [
        ("N", at("macroreps"), ""),
        ("risk", at("risk"), ".3g"),
        ("risk SE", at("risk_se"), ".2g"),
        ("coverage", at("coverage"), ".1%"),
        ("coverage SE", at("coverage_se"), ".1%"),
        ("length", at("length"), ".3g"),
        ("length CV", at("length_cv"), ".3f"),
    ]
    point: list[Column] = [
        ("mean estimate", at("mean"), ".5g"),
        ("truth", at("truth"), ".5g"),
        ("bias", at("bias"), ".3g"),
        ("bias SE", at("bias_se"), ".2g"),
        ("absolute error %", at("percent_error"), ".2f"),
    ]
    keys, failures = _keys(rows, "method", "output"), _failures(rows)
    return [
        table(
            "performance",
            f"Risk, and coverage and length of {level}intervals",
            rows,
            keys + main + failures + _target(rows),
        ),
        table("estimates", "Point estimates", rows, keys + point + failures),
    ]


def _intervals(rows: Sequence[Row], level: str) -> list[Table]:
    keys, failures = _keys(rows, "output", "method"), _failures(rows)
    limits: list[Column] = [(name, at(name), ".5g") for name in ("estimate", "lower", "upper")]
    limits += [(f"naive {name}", at("naive", name), ".5g") for name in ("lower", "upper")]
    limits += [("runs", at("runs"), ",")]
    variances: list[Column] = [(name, at("variance", name), ".3g") for name in ("model", "parameter", "stochastic")]
    advised = [
        row | one
        for row in rows
        if row["advice"]
        for one in [*row["advice"]["inputs"], {"input": "(runs)", "n": row["runs"], **row["advice"]["runs"]}]
    ]
    advice: list[Column] = [
        ("input", at("input"), ""),
        ("n", at("n"), ","),
        ("share", at("share"), ".0%"),
        ("share SE", at("share_se"), ".0%"),
        ("narrower with twice n", at("narrowing"), ".0%"),
        ("SE", at("narrowing_se"), ".0%"),
    ]
    split = [row for row in rows if row["variance"]["stochastic"] is not None]
    return [
        table("intervals", f"{level}intervals".capitalize(), rows, keys + limits + failures + _target(rows)),
        table("variances", "Variance of one run, by source", split, keys + variances + failures),
        table(
            "advice",
            "Each input's share of the input variance, and what more would buy",
            advised,
            keys + advice + failures,
        ),
    ]


def _candidates(rows: Sequence[Row], *names: str) -> Table:
    def parameters(row: Row) -> str:
        return ", ".join(f"{name}={cell(value, '.4g')}" for name, value in row["parameters"].items())

    columns: list[Column] = [
        ("probability", at("probability"), ".3f"),
        ("fit p-value", at("p_values", "anderson_darling"), ".2g"),
        ("mean", at("mean"), ".5g"),
        ("sd", at("sd"), ".5g"),
        ("parameters", parameters, ""),
    ]
    return table("weights", "Model weights", rows, _keys(rows, *names, "family") + columns)


def tables(summary: Summary) -> list[Table]:
    """The tables of any summary, the main one first."""
    if summary["kind"] == "fit":
        return [_candidates(summary["candidates"])]
    studies = [job["summary"] for job in summary["jobs"]] if summary["kind"] == "sweep" else [summary]
    levels = {study["level"] for study in studies}
    level = f"{percent(levels.pop())} " if len(levels) == 1 else ""
    if summary.get("of", summary["kind"]) == "run":
        found = _performance(summary["results"], level)
    else:
        inputs = summary.get("inputs", {}).items()
        weights = _candidates([{"input": name, **one} for name, fit in inputs for one in fit["candidates"]], "input")
        found = [*_intervals(summary["results"], level), weights]
    return [one for one in found if one.rows]
