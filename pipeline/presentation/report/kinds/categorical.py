"""The share of each label, with the doubt about it."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from pipeline.presentation.report.canvas import COLOURS, INK, Canvas, Chart, Scale
from pipeline.presentation.words import count
from sim.arrays import Floats
from sim.inputs.contract import Packed

_MOST_LABELS = 15


def _bars(labels: list[str], shares: Floats, limits: Floats, canvas: Canvas) -> None:
    places, (lows, highs) = range(len(labels)), limits
    canvas.rows = labels
    canvas.x = Scale("share of the values", 0, 1.2 * max(highs.max(), shares.max()), percent=True)
    canvas.axes.hlines(places, 0, shares, color=COLOURS[0], linewidth=16, alpha=0.75)
    canvas.axes.hlines(places, lows, highs, color=INK, linewidth=1)
    for place in places:
        canvas.axes.text(highs[place] + canvas.x.high / 50, place, f"{shares[place]:.0%}", va="center")


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    counts, concentrations = packed.values, np.array(fit["concentrations"])
    shown = np.argsort(-counts, kind="stable")[:_MOST_LABELS]
    # Each probability of a Dirichlet is a beta. A lone label's is 1.
    own = concentrations[shown]
    limits = np.nan_to_num(special.betaincinv(own, concentrations.sum() - own, [[0.05], [0.95]]), nan=1.0)
    caption = f"{count(fit['n'], 'value')}. A thin line is the 90% interval of a label's probability."
    if len(counts) > len(shown):
        caption += f" The {len(shown)} most frequent of {len(counts):,} labels are drawn."
    labels = [str(packed.details["labels"][i]) for i in shown]
    draw = partial(_bars, labels, counts[shown] / counts.sum(), limits)
    return [Chart(f"labels-{stem}", f"The labels of {stem or 'the data'}", caption, draw)]
