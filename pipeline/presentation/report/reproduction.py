"""Figures 1-4 of Barton and Schruben (2001), the only figures of data in the five publications."""

from functools import partial

import numpy as np

from pipeline.presentation.report import comparison as charts
from pipeline.presentation.report.canvas import GREY, PALE, Canvas, Chart, Scale, style
from pipeline.reproduce.comparison import Comparison, Jobs, outcomes

PAPER, PLAN = "barton-schruben", "edf_queue"

_EXAMPLE = {"service": "exponential", "load": 0.7, "n": 100}
_RESPONSE = "mean time in system in one run"
_HISTOGRAM_RUNS = 500


def _truth(canvas: Canvas, value: float) -> None:
    canvas.axes.axvline(value, color=GREY, linestyle="--", linewidth=1)
    canvas.key(f"truth {value:.2f}", color=GREY, linestyle="--", linewidth=1)


def _one_experiment(jobs: Jobs, canvas: Canvas) -> None:
    canvas.rows, shown = ["true_inputs", "edf", "edf_fresh"], []
    for i, method in enumerate(canvas.rows):
        found = outcomes(jobs, _EXAMPLE | {"method": method}, first=1)
        limits = [found.column(name)[0] for name in ("lower", "upper")]
        canvas.axes.plot(found.runs, np.full(len(found.runs), i - 0.15), linestyle="", alpha=0.6, **style(i))
        canvas.axes.plot(limits, [i + 0.2] * 2, color=style(i)["color"], linewidth=3)
        shown += [*found.runs, *limits]
    truth = found.column("truth")[0]
    _truth(canvas, truth)
    canvas.x, canvas.row_height = Scale.around(_RESPONSE, [*shown, truth]), 40


def _histogram(jobs: Jobs, canvas: Canvas) -> None:
    found = outcomes(jobs, _EXAMPLE | {"method": "edf_split"})
    runs = found.runs[:_HISTOGRAM_RUNS]
    counts, edges, _ = canvas.axes.hist(runs, bins=25, color=PALE, rwidth=0.94)
    _truth(canvas, found.column("truth")[0])
    for i, (name, value) in enumerate({"median": np.median(runs), "mean": runs.mean()}.items()):
        canvas.axes.axvline(value, color=style(i)["color"])
        canvas.key(f"{name} {value:.2f}", color=style(i)["color"])
    canvas.x = Scale.around(_RESPONSE, edges, pad=0.02)
    canvas.y = Scale(f"runs, of {len(runs)}", 0, 1.05 * float(np.max(counts)), whole=True)


def _coverage(table: Comparison) -> list[Chart]:
    points = []
    for keys, row in zip(table.layout.rows, table.rows, strict=True):
        for cell in row:
            share, half = cell.ours.value / 100, 2 * cell.ours.se / 100
            points.append(charts.Point(cell.column, keys, share, max(share - half, 0), min(share + half, 1)))
    measure = charts.Measure("coverage, ± 2 standard errors", ("nominal 90%", 0.9), percent=True)
    return charts.compare(f"{PAPER}-{table.layout.name}", table.layout.title, "", points, measure)


def figures(jobs: Jobs, tables: list[Comparison]) -> list[Chart]:
    """`jobs` are those of `PLAN`."""
    drawn = [
        ("Ten runs and their 90% interval, from three kinds of input", _one_experiment),
        ("Runs driven by 10 interarrival and 10 service times each", _histogram),
    ]
    first = [Chart(f"{PAPER}-Figure {i}", title, "", partial(draw, jobs)) for i, (title, draw) in enumerate(drawn, 1)]
    coverages = [one for one in tables if one.paper.name == PAPER and one.layout.name in ("Figure 3", "Figure 4")]
    return first + [chart for table in coverages for chart in _coverage(table)]
