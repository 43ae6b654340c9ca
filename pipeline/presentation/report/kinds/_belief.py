"""What is believed of one unknown number, from its quantiles at 0.5%, 1.5% and so on."""

from functools import partial

import numpy as np

from pipeline.presentation.report.canvas import COLOURS, Canvas, Chart, Scale
from sim.arrays import Floats

_TAIL = 0.05


def _curve(what: str, quantiles: Floats, canvas: Canvas) -> None:
    chances = (np.arange(len(quantiles)) + 0.5) / len(quantiles)
    low, high = np.interp([_TAIL, 1 - _TAIL], chances, quantiles)
    canvas.axes.axvspan(low, high, color=COLOURS[0], alpha=0.15, linewidth=0)
    canvas.axes.plot(quantiles, chances, color=COLOURS[0], linewidth=2)
    canvas.x = Scale.around(what, quantiles)
    canvas.y = Scale("chance that it is lower", 0, 1, percent=True)


def belief(stem: str, title: str, what: str, quantiles: list[float]) -> list[Chart]:
    """`what` names the number."""
    caption = "Each draw takes one value from this curve. The band holds the middle 90%."
    return [Chart(f"belief-{stem}", title, caption, partial(_curve, what, np.array(quantiles)))]
