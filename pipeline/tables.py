"""The tables of a result, as values. The terminal, the report and the exports all show these."""

import math
import unicodedata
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
        return all(row[column] is None or is_number(row[column]) for row in self.rows)

    def text(self) -> str:
        cells = [[cell(heading) for heading in self.header], *self.cells()]
        columns = [_padded(column, self.is_numeric(i)) for i, column in enumerate(zip(*cells, strict=True))]
        lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
        return "\n".join([self.title, *lines] if self.title else lines)


def width(text: str) -> int:
    """The columns that `text` takes on a terminal."""
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else not unicodedata.combining(c) for c in text)


def _padded(column: Sequence[str], right: bool) -> list[str]:
    widest = max(map(width, column))
    spaces = [" " * (widest - width(text)) for text in column]
    return [space + text if right else text + space for space, text in zip(spaces, column, strict=True)]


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
        for one in [*row["advice"]["inputs"], {"input": "(simulation runs)", "n": row["runs"], **row["advice"]["runs"]}]
    ]
    advice: list[Column] = [
        ("input", at("input"), ""),
        ("size now", at("n"), ","),
        ("share", at("share"), ".0%"),
        ("share SE", at("share_se"), ".0%"),
        ("narrower by", at("narrowing"), ".0%"),
        ("narrower SE", at("narrowing_se"), ".0%"),
    ]
    split = [row for row in rows if row["variance"]["stochastic"] is not None]
    return [
        table(
            "intervals", f"{level}intervals" if level else "Intervals", rows, keys + limits + failures + _target(rows)
        ),
        table("variances", "Variance of one run, by source", split, keys + variances + failures),
        table(
            "advice",
            "Each input's share of the input variance, and how much twice its data would narrow the interval",
            advised,
            keys + advice + failures,
        ),
    ]


def _candidates(rows: Sequence[Row], *names: str) -> Table:
    def parameters(row: Row) -> str | None:
        return ", ".join(f"{name}={cell(value, '.4g')}" for name, value in row.get("parameters", {}).items()) or None

    columns: list[Column] = [
        ("probability", at("probability"), ".3f"),
        ("share of auto's draws", at("drawn"), ".3f"),
        ("fit p-value", at("p_values", "anderson_darling"), ".2g"),
        ("mean", at("mean"), ".5g"),
        ("sd", at("sd"), ".5g"),
        ("parameters", parameters, ""),
    ]
    return table("weights", "Model weights", rows, _keys(rows, *names, "family") + columns)


def _weights(summary: Summary) -> list[Row]:
    """Each input's candidates, with the weights that `auto` drew by if any of those is not the fit's."""
    used: dict[str, dict[str, float]] = next(filter(None, map(at("details", "weights"), summary["results"])), {})
    rows = []
    for name, fit in summary.get("inputs", {}).items():
        fitted, drawn = {one["family"]: one for one in fit["candidates"]}, used.get(name, {})
        for family in fitted | drawn:
            share = drawn.get(family, 0.0) if drawn else None
            rows.append({"input": name, "family": family, **fitted.get(family, {}), "drawn": share})
    same = all(row["drawn"] is None or math.isclose(row["drawn"], row.get("probability", 0.0)) for row in rows)
    return [row | {"drawn": None} for row in rows] if same else rows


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
        found = [*_intervals(summary["results"], level), _candidates(_weights(summary), "input")]
    return [one for one in found if one.rows]
