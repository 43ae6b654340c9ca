"""Scatter plots of the columns that are drawn together."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from pipeline.presentation.report.canvas import COLOURS, Canvas, Chart, Scale
from pipeline.presentation.words import count
from sim.inputs.contract import Packed
from sim.inputs.kinds.joint import Joint

_MOST_POINTS = 1000
_MOST_PLOTS = 6
_MOST_LABELS = 12


def _scatter(joint: Joint, first: str, second: str, canvas: Canvas) -> None:
    shown = joint.table[np.linspace(0, joint.size - 1, min(joint.size, _MOST_POINTS)).astype(int)]
    x, y = (shown[:, joint.names.index(name)] for name in (first, second))
    canvas.x = Scale.around(first, x)
    if second in joint.labels:
        canvas.rows = joint.labels[second][:_MOST_LABELS]
        y = y + np.random.default_rng(0).uniform(-0.2, 0.2, len(y))
    else:
        canvas.y = Scale.around(second, y)
    canvas.axes.plot(x, y, "o", color=COLOURS[0], markersize=3, markeredgewidth=0, alpha=0.5)


def _pairs(joint: Joint, fit: dict[str, Any]) -> dict[tuple[str, str], str]:
    """The pairs that can be drawn, the most correlated first, each with its remark. Labels go on the second axis."""
    found = {tuple(one["columns"]): f" Rank correlation {one['correlation']:.2f}." for one in fit["correlations"]}
    for pair in combinations(sorted(joint.names, key=joint.labels.__contains__), 2):
        if pair[0] not in joint.labels and pair[1] in joint.labels:
            cut = len(joint.labels[pair[1]]) > _MOST_LABELS
            found[pair] = f" The first {_MOST_LABELS} labels are drawn." if cut else ""
    return found


def charts(name: str, stem: str, packed: Packed, fit: dict[str, Any], full: bool) -> list[Chart]:
    joint = Joint.unpacked(packed)
    rows = count(joint.size, "row") + (f", of which {_MOST_POINTS:,} are drawn." if joint.size > _MOST_POINTS else ".")
    return [
        Chart(f"scatter-{stem}-{x}-{y}", f"{y} against {x}", rows + remark, partial(_scatter, joint, x, y))
        for (x, y), remark in list(_pairs(joint, fit).items())[: _MOST_PLOTS if full else 2]
    ]
