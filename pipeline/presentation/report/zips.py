"""Zip plots: every interval about the truth, ranked so that those that miss it are on top."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from pipeline.presentation.report.canvas import COLOURS, INK, Canvas, Chart, Scale
from pipeline.presentation.report.section import Section, first_few
from pipeline.presentation.tables import percent
from pipeline.presentation.words import count, swept
from pipeline.stored import Stored
from sim.arrays import Floats

_MOST_METHODS = 6
_MOST_INTERVALS = 200


def _ranked(ends: Floats) -> Floats:
    """Rows of (lower, upper) about the truth, by the truth's distance from their middle in half lengths."""
    missed = (ends[:, 0] > 0) | (ends[:, 1] < 0)
    with np.errstate(all="ignore"):
        distance = np.nan_to_num(np.abs(ends.sum(axis=1)) / (ends[:, 1] - ends[:, 0]))
    return ends[np.lexsort((distance, missed))]


def _zip(ends: Floats, scale: Scale, level: float, canvas: Canvas) -> None:
    ends = ends[np.linspace(0, len(ends) - 1, min(len(ends), _MOST_INTERVALS)).round().astype(int)]
    places, missed = (np.arange(len(ends)) + 0.5) / len(ends), (ends[:, 0] > 0) | (ends[:, 1] < 0)
    for label, own, colour in [("covers", ~missed, COLOURS[5]), ("misses", missed, COLOURS[1])]:
        x = np.column_stack([ends[own].clip(scale.low, scale.high), np.full(own.sum(), np.nan)]).ravel()
        canvas.axes.plot(x, np.repeat(places[own], 3), color=colour, linewidth=min(150 / len(ends), 5), snap=False)
        canvas.key(label, color=colour, linewidth=4)
    canvas.axes.axvline(0, color=INK, linewidth=0.8)
    canvas.axes.axhline(level, color=INK, linestyle="--", linewidth=1)
    canvas.key(f"nominal {percent(level)}", color=INK, linestyle="--", linewidth=1)
    canvas.x, canvas.y = scale, Scale("intervals, ranked", 0, 1, percent=True)


def _of_study(result: Stored, stem: str) -> list[Section]:
    rows = [row for row in result.results if row["coverage"] is not None]
    if not rows:
        return []
    output = rows[0]["output"]
    methods, remark = first_few([row["method"] for row in rows if row["output"] == output], _MOST_METHODS, "methods")
    table, ranked = result.estimates.filter(pc.field("output") == output), {}
    for method in methods:
        own = table.filter(pc.field("method") == method)
        lower, upper, truth = (own[name].to_numpy().astype(float) for name in ("lower", "upper", "truth"))
        ends = np.column_stack([lower - truth, upper - truth])
        ranked[method] = _ranked(ends[np.isfinite(ends).all(axis=1)])
    sizes = [np.abs(ends).max(axis=1) for ends in ranked.values()]
    longest = max(size.max() for size in sizes)
    reach = min(longest, 2 * max(np.quantile(size, 0.9) for size in sizes)) or longest
    scale = Scale.around(f"{output} less its true value", [-reach, reach], pad=0.01)
    charts = []
    for method, ends in ranked.items():
        held = int(np.sum((ends[:, 0] <= 0) & (ends[:, 1] >= 0)))
        caption = f"{held:,} of {count(len(ends), 'interval')} held the truth."
        if len(ends) > _MOST_INTERVALS:
            caption += f" {_MOST_INTERVALS} evenly spaced ranks are drawn."
        if np.abs(ends).max() > reach:
            caption += " Some reach beyond the scale."
        draw = partial(_zip, ends, scale, result.summary["level"])
        charts.append(Chart(f"zip-{method}", f"{method} at {stem}" if stem else method, caption, draw))
    remark += (
        f"Each line is one macroreplication's interval for {output}. "
        "The misses start at the dashed line if a method covers as often as it claims."
    )
    return [Section("Every interval against the truth", charts, remark)]


def of_study(result: Stored) -> list[Section]:
    """For the first output that has a coverage, and in a sweep for the first job that has one."""
    if result.summary["kind"] == "run":
        return _of_study(result, "")
    for job, own in zip(result.summary["jobs"], result.jobs, strict=False):
        for section in _of_study(own, swept(job)):
            return [replace(section, remark=f"{section.remark} Each job's own report has its plots.")]
    return []
