"""The charts of `run`: each method's coverage, length, risk and bias."""

import math
from collections.abc import Sequence

from pipeline.presentation.decision import jobs
from pipeline.presentation.report.canvas import Chart
from pipeline.presentation.report.comparison import Measure, Point, compare
from pipeline.presentation.report.nested import nested_loop
from pipeline.presentation.report.section import Section, first_few
from pipeline.presentation.tables import Row, Summary, percent

_MOST_OUTPUTS = 3
_Z = 1.96
_BARS = "Bars are 95% limits of the Monte Carlo error."


def _wilson(row: Row) -> Point:
    """Wilson's interval, which keeps a length at a coverage of 0 or 1, where the standard error has none."""
    p, n = row["coverage"], row["macroreps"]
    middle, half = p + _Z**2 / (2 * n), _Z * math.sqrt(p * (1 - p) / n + (_Z / (2 * n)) ** 2)
    return Point(row["method"], row.get("swept", {}), p, *((middle + s * half) / (1 + _Z**2 / n) for s in (-1, 1)))


def _points(rows: Sequence[Row], field: str) -> list[Point]:
    halves = [(row, _Z * (row[f"{field}_se"] or 0.0)) for row in rows if row[field] is not None]
    return [Point(r["method"], r.get("swept", {}), r[field], r[field] - half, r[field] + half) for r, half in halves]


def _coverage(output: str, rows: Sequence[Row], summary: Summary) -> list[Chart]:
    points = [_wilson(row) for row in rows if row["coverage"] is not None]
    levels = [(job["swept"], job["summary"]["level"]) for job in jobs(summary)]
    level, reference = levels[0][1], None
    if all(other == level for _, other in levels):
        reference = f"nominal {percent(level)}", level
    elif points:
        points += [Point("nominal", swept, level, level, level) for swept, level in levels]
    caption = f"How often the interval held the truth. {_BARS}"
    measure = Measure("coverage", reference, percent=True)
    name, title = f"coverage-{output}", f"Coverage of {output}"
    return compare(name, title, caption, points, measure) + nested_loop(name, title, points, measure)


def _charts(output: str, summary: Summary) -> list[Chart]:
    rows = [row for row in summary["results"] if row["output"] == output]
    # Methods with no interval go last, so that the others keep their colours from chart to chart.
    rows.sort(key=lambda row: row["length"] is None)
    measures = [
        (
            "length",
            "Interval length for",
            "Shorter is better at equal coverage.",
            Measure("mean length", positive=True),
        ),
        ("risk", "Risk for", "The estimate's mean squared error.", Measure("risk", positive=True)),
    ]
    if any(row["bias"] is not None for row in rows):
        measures.append(
            ("bias", "Bias for", "The mean of the estimate less the truth.", Measure("bias", ("no bias", 0)))
        )
    else:
        measures.append(("mean", "Mean estimate of", "There is no truth to compare it with.", Measure(output)))
    charts = _coverage(output, rows, summary)
    for field, title, caption, measure in measures:
        name, points = f"{field}-{output}", _points(rows, field)
        charts += compare(name, f"{title} {output}", f"{caption} {_BARS}", points, measure)
        if field == "length":
            charts += nested_loop(name, f"{title} {output}", points, measure)
    return charts


def of_study(summary: Summary) -> list[Section]:
    """For one study or a sweep."""
    names = list(dict.fromkeys(row["output"] for row in summary["results"]))
    outputs, remark = first_few(names, _MOST_OUTPUTS, "outputs")
    charts = [chart for output in outputs for chart in _charts(output, summary)]
    return [
        Section("How the methods perform", charts, remark, ["truths", "performance", "misses", "paired", "estimates"])
    ]
