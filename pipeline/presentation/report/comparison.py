"""One measure with its error bars, compared over methods and over the jobs of a sweep."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pipeline.presentation.report.canvas import COLOURS, GREY, Canvas, Chart, Scale, style
from pipeline.presentation.report.section import first_few
from pipeline.presentation.tables import is_number
from pipeline.presentation.words import swept

_MOST_JOBS = 40
_LOG_RATIO = 30


class Point(NamedTuple):
    """`low` and `high` are the ends of its error bar."""

    series: str
    swept: dict[str, Any]
    value: float
    low: float
    high: float


class Measure(NamedTuple):
    """`reference` is a labelled line. A measure that is `positive` goes on a log scale if its values are far apart."""

    label: str
    reference: tuple[str, float] | None = None
    positive: bool = False
    percent: bool = False


def _far_apart(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > _LOG_RATIO * min(values)


def _axis_label(label: str, log: bool) -> str:
    return f"{label} (log scale)" if log else label


def scale_of(points: Sequence[Point], measure: Measure) -> Scale:
    log = measure.positive and _far_apart([point.value for point in points])
    ends = [end for point in points for end in (point.value, max(point.low, point.value / 10 if log else -np.inf))]
    ends += [point.high for point in points] + ([measure.reference[1]] if measure.reference else [])
    label = _axis_label(measure.label, log)
    scale = Scale.around(label, ends, log, percent=measure.percent)
    return Scale(label, 0, scale.high) if measure.positive and not log else scale


def grouped(points: Sequence[Point], label: Callable[[Point], str]) -> dict[str, list[Point]]:
    groups: dict[str, list[Point]] = {}
    for point in points:
        groups.setdefault(label(point), []).append(point)
    return groups


def _job(point: Point, but: str | None = None) -> str:
    return swept({"swept": {key: value for key, value in point.swept.items() if key != but}})


def _curves(points: Sequence[Point], key: str) -> dict[str, list[Point]]:
    return grouped(points, lambda point: f"{point.series} {_job(point, key)}".strip())


def _along(points: Sequence[Point]) -> str | None:
    """The numeric key with the most values, unless the other keys would make too many curves."""
    keys = [key for key in points[0].swept if all(is_number(point.swept.get(key)) for point in points)]
    sizes = {key: len({point.swept[key] for point in points}) for key in keys}
    key = max(keys, key=sizes.__getitem__, default=None)
    return key if key and sizes[key] > 1 and len(_curves(points, key)) <= len(COLOURS) else None


def _bars(places: Any, points: Sequence[Point]) -> tuple[Any, Any]:
    """Error bars as one broken line: its coordinates across the measure's axis and along it."""
    return np.repeat(places, 3), np.array([(point.low, point.high, np.nan) for point in points]).ravel()


def draw_reference(canvas: Canvas, measure: Measure, line: Callable[..., Any]) -> None:
    if measure.reference:
        look: dict[str, Any] = {"color": GREY, "linestyle": "--", "linewidth": 1}
        line(measure.reference[1], zorder=1, **look)
        canvas.key(measure.reference[0], **look)


def _lines(points: Sequence[Point], measure: Measure, key: str, canvas: Canvas) -> None:
    values = sorted({float(point.swept[key]) for point in points})
    log = _far_apart(values) and bool(np.median(values) < (values[0] + values[-1]) / 4)
    whole = all(value.is_integer() for value in values)
    places = np.log(values) if log else np.array(values)
    crowded = np.diff(places).min() < np.ptp(places) / 8
    canvas.x = Scale.around(_axis_label(key, log), values, log, whole=whole, marks=() if crowded else tuple(values))
    canvas.y, curves = scale_of(points, measure), _curves(points, key)
    # Curves are set a little apart, so that equal values do not hide each other.
    step = min(np.ptp(places) / 80, np.diff(places).min() / (len(curves) + 1))
    for i, (label, curve) in enumerate(curves.items()):
        curve.sort(key=lambda point: point.swept[key])
        shift = (i - (len(curves) - 1) / 2) * step
        x = np.array([point.swept[key] for point in curve], float)
        x = x * np.exp(shift) if log else x + shift
        canvas.axes.plot(*_bars(x, curve), color=style(i)["color"], linewidth=1, alpha=0.6)
        canvas.axes.plot(x, [point.value for point in curve], markersize=4 if len(x) < 15 else 2.5, **style(i))
        canvas.key(label, **style(i))
    draw_reference(canvas, measure, canvas.axes.axhline)


def _dots(points: Sequence[Point], measure: Measure, canvas: Canvas) -> None:
    series, jobs = grouped(points, lambda point: point.series), list(grouped(points, _job))
    canvas.x, canvas.rows = scale_of(points, measure), jobs if points[0].swept else list(series)
    canvas.row_height = max(18, 7 * len(series)) if points[0].swept else 26
    for i, (label, own) in enumerate(series.items()):
        y = [float(i)]
        if points[0].swept:
            y = [jobs.index(_job(point)) + 0.55 * ((i + 0.5) / len(series) - 0.5) for point in own]
            canvas.key(label, **style(i))
        canvas.axes.plot(*_bars(y, own)[::-1], color=style(i)["color"])
        canvas.axes.plot([point.value for point in own], y, linestyle="", **style(i))
    draw_reference(canvas, measure, canvas.axes.axvline)


def compare(name: str, title: str, caption: str, points: Sequence[Point], measure: Measure) -> list[Chart]:
    """Curves along a numeric key, or else a row for each job or method. No chart if there is no point."""
    if not points:
        return []
    if key := _along(points):
        return [Chart(name, title, caption, partial(_lines, points, measure, key))]
    jobs, remark = first_few(list(grouped(points, _job).values()), _MOST_JOBS, "jobs")
    return [Chart(name, title, f"{caption} {remark}", partial(_dots, [p for job in jobs for p in job], measure))]
