"""A sample beside its candidate distributions: the histogram and the Q-Q plots."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pipeline.inputs.kinds import OBSERVED
from pipeline.inputs.rows import unpacked
from pipeline.presentation.report.canvas import GREY, PALE, Canvas, Chart, Scale, style
from pipeline.presentation.report.section import Section
from pipeline.presentation.tables import Summary
from pipeline.presentation.words import count
from pipeline.store import shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import DATA
from sim import registry
from sim.arrays import Floats
from sim.inputs import Distribution, distribution
from sim.inputs.contract import Packed

_KINDS = "pipeline.presentation.report.kinds"
_MOST_INPUTS = 12
_MOST_CANDIDATES = 5
_MOST_BARS = 50
_QUANTILES = 120


class _Candidate(NamedTuple):
    family: str
    probability: float
    fitted: Distribution


def _candidates(fit: dict[str, Any]) -> list[_Candidate]:
    """The most probable candidates that have a formula."""
    return [
        _Candidate(one["family"], one["probability"], distribution({"family": one["family"], **one["parameters"]}))
        for one in fit["candidates"][:_MOST_CANDIDATES]
        if one["family"] != "empirical" and None not in one["parameters"].values()
    ]


def _edges(x: Floats, step: float) -> Floats:
    """Bins for sorted `x`, less a far tail. Each holds a whole number of the `step`s that `x` is rounded to."""
    low, near, far, high = x[0], x[len(x) // 100], x[-1 - len(x) // 100], x[-1]
    if far > near:
        low, high = (near if near - low > far - near else low), (far if high - far > (far - near) / 2 else high)
    if high - low <= 1e-12 * abs(high):
        return low + np.array([-0.5, 0.5]) * max(step or 1.0, abs(low) / 1e6)
    bars = _MOST_BARS if step == 1 and high - low < _MOST_BARS else min(math.ceil(1.5 * math.sqrt(len(x))), _MOST_BARS)
    if not step or high - low > 1e6 * step:
        return np.linspace(low, high, bars + 1)
    steps = round((high - low) / step) + 1
    each = math.ceil(steps / bars)
    return low - step / 2 + step * each * np.arange(math.ceil(steps / each) + 1)


def _histogram(name: str, x: Floats, edges: Floats, counts: bool, candidates: list[_Candidate], canvas: Canvas) -> None:
    shares, widths = np.histogram(x, edges)[0] / len(x), np.diff(edges)
    heights, middles = shares if counts else shares / widths, edges[:-1] + widths / 2
    sides = np.column_stack([middles + side * widths * (0.4 if counts else 0.48) for side in (-1, -1, 1, 1)])
    canvas.axes.fill(sides.ravel(), np.outer(heights, [0, 1, 1, 0]).ravel(), color=PALE, linewidth=0)
    canvas.key("data", color=PALE, linewidth=8)
    top = heights.max()
    for i, (family, probability, fitted) in enumerate(candidates):
        look: dict[str, Any] = style(i) | {"linewidth": 2 if i == 0 else 1.1, "markersize": 3.5}
        if counts:
            at, curve = middles, np.diff(fitted.cdf(edges))
        else:
            at, look = np.linspace(edges[0], edges[-1], 200), look | {"marker": ""}
            curve = np.where(at > fitted.lowest, np.exp(np.minimum(fitted.logpdf(at), 700)), np.nan)
        canvas.axes.plot(at, curve, zorder=10 - i, **look)
        canvas.key(f"{family} {probability:.2f}", **look)
        top = max(top, min(np.nan_to_num(curve).max(), 1.3 * heights.max()))
    canvas.x = Scale.around(name, edges, pad=0.02 if len(edges) > 2 else 1, whole=counts)
    canvas.y = Scale("share of the values" if counts else "density", 0, 1.05 * top, percent=counts)


def _quantiles(x: Floats, index: int, candidate: _Candidate, canvas: Canvas) -> None:
    # A large sample is thinned most in its middle, since a fit is judged by its tails.
    tail = np.geomspace(1, len(x), _QUANTILES // 3).round() - 1
    ranks = np.unique(np.concatenate([np.linspace(0, len(x) - 1, _QUANTILES).round(), tail, len(x) - 1 - tail]))
    expected, seen = candidate.fitted.ppf((ranks + 0.5) / len(x)), x[ranks.astype(int)]
    whole = candidate.fitted.discrete
    canvas.x = Scale.around(f"quantile of the fitted {candidate.family}", expected[np.isfinite(expected)], whole=whole)
    canvas.y = Scale.around("quantile of the data", seen, whole=whole)
    ends = [max(canvas.x.low, canvas.y.low), min(canvas.x.high, canvas.y.high)]
    canvas.axes.plot(ends, ends, color=GREY, linestyle="--", linewidth=1)
    canvas.axes.plot(expected, seen, "o", color=style(index)["color"], markersize=3.5, markeredgewidth=0)


def charts(name: str, stem: str, data: Floats, fit: dict[str, Any], plots: int) -> list[Chart]:
    """The histogram, and the Q-Q plots of the first `plots` candidates. `stem` ends their names."""
    x, candidates = np.sort(data), _candidates(fit)
    whole = bool((x == np.rint(x)).all())
    counts = whole and all(one.fitted.discrete for one in candidates)
    edges = _edges(x, 1.0 if counts else fit.get("resolution") or 0.0)
    caption = f"{count(len(x), 'value')}." + " The number beside a family is its probability." * bool(candidates)
    if outside := int(np.sum((x < edges[0]) | (x > edges[-1]))):
        caption += f" Off the scale: {count(outside, 'value')}; the data run from {x[0]:.4g} to {x[-1]:.4g}."
    if len(fit["candidates"]) > _MOST_CANDIDATES:
        caption += f" The {_MOST_CANDIDATES} most probable families are drawn."
    draw = partial(_histogram, name, x, edges, counts, candidates)
    return [Chart(f"histogram-{stem}", f"Histogram of {stem or 'the data'}", caption, draw)] + [
        Chart(
            f"qq-{stem}-{one.family}",
            f"Q-Q plot of {stem or 'the data'} against {one.family}",
            "The points follow the dashed line if the family fits." * (i == 0),
            partial(_quantiles, x, i, one),
        )
        for i, one in enumerate(candidates[:plots])
    ]


def _stored(folder: Folder) -> dict[str, tuple[str, Packed]]:
    """The kind and the evidence of each input."""
    table = shards.read(folder, shards.listed(folder, ["data"]), DATA)
    return {row["input"]: unpacked(row) for row in table.to_pylist()}


def _of_kind(name: str, stem: str, stored: tuple[str, Packed], fit: dict[str, Any], full: bool) -> list[Chart]:
    """The charts of one input, from the file of its kind in `_KINDS` if there is one."""
    kind, packed = stored
    if kind == OBSERVED:
        return charts(name, stem, packed.values, fit, _MOST_CANDIDATES if full else 1)
    if kind not in registry.names(_KINDS) or not fit["candidates"]:
        return []
    return registry.module(_KINDS, kind).charts(name, stem, packed, fit, full)


def of_fit(folder: Folder, summary: Summary) -> list[Section]:
    if "inputs" in summary:
        return of_inputs(folder, summary)
    stored = list(_stored(folder).values())
    drawn = _of_kind(summary["name"], "", stored[0], summary, full=True) if stored else []
    return [Section("How well each family fits", drawn, tables=["weights"])]


def _most_telling_first(summary: Summary) -> list[str]:
    """The inputs with a warning, and then the others by their share of the first output's variance."""
    fits = summary["inputs"]
    first: dict[str, Any] = next(iter(summary.get("results", [])), {})
    advice = first.get("advice") or {}
    shares = {one["input"]: one["share"] or 0.0 for one in advice.get("inputs", ())}
    return sorted(fits, key=lambda name: (not fits[name]["warnings"], -shares.get(name, 0.0)))


def of_inputs(folder: Folder, summary: Summary) -> list[Section]:
    rows, fits = _stored(folder), summary["inputs"]
    stored = {name: rows[key] for name, fit in fits.items() if (key := fit.get("stored_as", name)) in rows}
    names = [name for name in fits if name in stored]
    remark = ""
    if len(names) > _MOST_INPUTS:
        remark = f"The {_MOST_INPUTS} of {len(names):,} inputs that matter most are drawn; the tables have all. "
        names = [name for name in _most_telling_first(summary) if name in stored][:_MOST_INPUTS]
    drawn = [chart for name in names for chart in _of_kind(name, name, stored[name], fits[name], full=False)]
    return [Section("The fit of each input", drawn, remark, ["weights"])]
