"""The families that match a summary's mean and standard deviation."""

from functools import partial
from typing import Any

import numpy as np

from pipeline.presentation.report.canvas import Canvas, Chart, Scale, style
from pipeline.presentation.words import count
from sim.inputs import Distribution, distribution
from sim.inputs.contract import Packed

_CHANCES = np.linspace(0.002, 0.995, 200)


def _curves(name: str, matched: list[Distribution], canvas: Canvas) -> None:
    quantiles = np.array([one.ppf(_CHANCES) for one in matched])
    for i, one in enumerate(matched):
        look: dict[str, Any] = style(i) | {"marker": "", "linewidth": 1.6}
        canvas.axes.plot(quantiles[i], _CHANCES, **look)
        canvas.key(one.family, **look)
    canvas.x = Scale.around(name, quantiles.ravel())
    canvas.y = Scale("share of the values below", 0, 1, percent=True)


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    matched = [distribution({"family": one["family"], **one["parameters"]}) for one in fit["candidates"]]
    spread = "" if fit["sd"] is None else f" and sd {fit['sd']:.4g}"
    caption = (
        f"A summary of {count(fit['n'], 'value')} with mean {fit['mean']:.4g}{spread}. It does not show the shape."
    )
    return [Chart(f"families-{stem}", f"The families assumed for {name}", caption, partial(_curves, name, matched))]
