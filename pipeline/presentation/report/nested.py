"""The nested-loop plot of a sweep over several keys (Rücker and Schwarzer 2014).

The jobs stand in a row, in the order of nested loops. Below the curves, a stepped line for each key shows its value.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pipeline.presentation.report.canvas import GREY, WIDTH, Canvas, Chart, Scale, fitted, style
from pipeline.presentation.report.comparison import Measure, Point, draw_reference, grouped, scale_of
from pipeline.presentation.tables import cell, is_number

_KEY_HEIGHT = 36
_STEPS_SHARE = 0.45


def _levels(points: Sequence[Point]) -> dict[str, list[Any]]:
    """The values of each key that varies: numbers in rising order, and others as they were swept."""
    levels = {}
    for key in dict.fromkeys(key for point in points for key in point.swept):
        values: list[Any] = list({repr(point.swept.get(key)): point.swept.get(key) for point in points}.values())
        if len(values) > 1:
            levels[key] = sorted(values) if all(map(is_number, values)) else values
    return levels


def _draw(points: Sequence[Point], measure: Measure, levels: dict[str, list[Any]], canvas: Canvas) -> None:
    def job(point: Point) -> tuple[int, ...]:
        return tuple(values.index(point.swept.get(key)) for key, values in levels.items())

    jobs = sorted({job(point) for point in points})
    places, edges = {one: i for i, one in enumerate(jobs)}, np.arange(len(jobs) + 1)
    canvas.x = Scale(f"{len(jobs):,} jobs", 0, len(jobs), whole=True)
    canvas.y = scale_of([point._replace(low=point.value, high=point.value) for point in points], measure)
    canvas.below = _KEY_HEIGHT * len(levels)
    for i, (label, own) in enumerate(grouped(points, lambda point: point.series).items()):
        heights = np.full(len(jobs), np.nan)
        heights[[places[job(point)] for point in own]] = [point.value for point in own]
        canvas.axes.stairs(heights, edges, baseline=None, color=style(i)["color"], linewidth=1.3)
        canvas.key(label, color=style(i)["color"])
    draw_reference(canvas, measure, canvas.axes.axhline)

    # The keys' lines hang under the axes, whose height is 1 in these coordinates.
    under: dict[str, Any] = {"transform": canvas.axes.get_xaxis_transform(), "color": GREY, "clip_on": False}
    height = _KEY_HEIGHT / canvas.PLOT_HEIGHT
    for k, (key, values) in enumerate(levels.items()):
        top = -canvas.AXIS_HEIGHT / canvas.PLOT_HEIGHT - k * height
        steps = np.array([one[k] for one in jobs]) / (len(values) - 1)
        label = fitted(f"{key}: {', '.join(map(cell, values))}", WIDTH - 60)
        canvas.axes.text(0, top, label, va="top", fontsize=9, **under)
        y = top - height * (0.9 - _STEPS_SHARE * steps)
        canvas.axes.plot(edges, np.append(y, y[-1]), drawstyle="steps-post", linewidth=1, **under)


def nested_loop(name: str, title: str, points: Sequence[Point], measure: Measure) -> list[Chart]:
    """No chart, unless two or more keys vary."""
    levels = _levels(points)
    if len(levels) < 2:
        return []
    caption = "Every job in turn. Each grey line steps up through its key's values, in the order listed."
    return [Chart(f"nested-{name}", f"{title}, by job", caption, partial(_draw, points, measure, levels))]
