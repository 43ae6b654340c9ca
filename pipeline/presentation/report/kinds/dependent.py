"""The autocorrelation of dependent values, beside that of their fit."""

from functools import partial
from typing import Any

import numpy as np

from pipeline.presentation.report import samples
from pipeline.presentation.report.canvas import COLOURS, GREY, PALE, Canvas, Chart, Scale
from sim.inputs.contract import Packed


def _correlogram(found: dict[str, list[float]], canvas: Canvas) -> None:
    lags = np.arange(1, len(found["observed"]) + 1)
    canvas.axes.fill_between(lags, found["lower"], found["upper"], color=PALE, linewidth=0)
    canvas.axes.axhline(0, color=GREY, linewidth=1)
    canvas.axes.plot(lags, found["observed"], "o", color=COLOURS[0], markersize=4)
    canvas.key("data", color=COLOURS[0], marker="o", markersize=4, linewidth=0)
    canvas.key("90% of the fit's series", color=PALE, linewidth=8)
    canvas.x = Scale.around("lag", lags, whole=True)
    canvas.y = Scale.around("correlation", [0.0, *found["observed"], *found["lower"], *found["upper"]])


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    caption = "The points lie mostly in the band if the fit has caught the dependence."
    title, draw = f"Autocorrelation of {stem or 'the data'}", partial(_correlogram, fit["correlogram"])
    histogram = samples.charts(name, stem, packed.values, {"candidates": []}, 0)
    return [Chart(f"autocorrelation-{stem}", title, caption, draw), *histogram]
