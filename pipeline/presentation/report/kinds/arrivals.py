"""The rate of arrivals through the day or the week, with its band."""

from functools import partial
from typing import Any

import numpy as np

from pipeline.presentation.report.canvas import COLOURS, GREY, Canvas, Chart, Scale
from pipeline.presentation.words import count
from sim.inputs.contract import Packed

_HOURS = 24
_BAND = "#c6dff0"


def _rate(fit: dict[str, Any], canvas: Canvas) -> None:
    curve, day, weekdays = fit["curve"], fit["day"], fit["curve"]["weekdays"]
    hour = day / _HOURS if day else 1.0
    cycle = fit["period"] / len(curve["median"])
    tick = cycle if weekdays else hour
    for row, median in enumerate(curve["median"]):
        start, end = ((row * cycle + fit[key]) / tick for key in ("opens", "closes"))
        edges = np.linspace(start, end, len(median) + 1)
        lower, upper, seen = (hour * np.array(curve[key][row]) for key in ("lower", "upper", "observed"))
        canvas.axes.stairs(upper, edges, baseline=lower, fill=True, color=_BAND, linewidth=0)
        canvas.axes.stairs(hour * np.array(median), edges, baseline=None, color=COLOURS[0], linewidth=1.6)
        middles = start + (np.arange(len(seen)) + 0.5) * (end - start) / len(seen)
        canvas.axes.plot(middles, seen, "o", color=GREY, markersize=2 if weekdays else 3.5, markeredgewidth=0)
    canvas.key("fitted rate", color=COLOURS[0], linewidth=1.6)
    canvas.key("90% band", color=_BAND, linewidth=8)
    canvas.key("log", color=GREY, marker="o", markersize=3.5, linewidth=0)
    if weekdays:
        canvas.x = Scale(f"days from the start of {weekdays[0]}", 0, max(len(weekdays), end), whole=True)
    else:
        canvas.x = Scale("hour of the day" if day else "time", start, end, whole=bool(day) and end - start > 2)
    top = hour * max(np.max(curve["upper"]), np.max(curve["observed"]))
    canvas.y = Scale("arrivals an hour" if day else "arrivals in a unit of time", 0, 1.05 * top)


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    caption = (
        f"{count(fit['arrivals'], 'arrival')} in {count(fit['n'], 'day')}. The band is for the rate of a mean day."
    )
    if fit["cv"]:
        low, high = fit["cv_interval"]
        caption += f" A day's own level varies around it, with a coefficient of variation of {low:.2f} to {high:.2f}."
    return [Chart(f"rate-{stem}", f"Rate of {stem or 'the arrivals'}", caption, partial(_rate, fit))]
