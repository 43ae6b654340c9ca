"""The charts of `analyze`: the intervals, where their length comes from, and what would shorten them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from pipeline.presentation.advice import subject
from pipeline.presentation.intervals import rounding
from pipeline.presentation.report.canvas import COLOURS, GREY, INK, PALE, Canvas, Chart, Scale
from pipeline.presentation.report.comparison import Measure, Point, compare
from pipeline.presentation.report.decision import ends, target_chart
from pipeline.presentation.report.section import Section, first_few
from pipeline.presentation.tables import Row, Summary, percent
from pipeline.store.schemas import VARIANCES

_MOST_OUTPUTS = 4
_MOST_INPUTS = 12
_SOURCES = {"model": COLOURS[4], "parameter": COLOURS[0], "stochastic": PALE}


def _naive(rows: Sequence[Row]) -> Row | None:
    return next((row["naive"] for row in rows if row["naive"] and None not in row["naive"].values()), None)


def _intervals(rows: Sequence[Row], canvas: Canvas) -> None:
    drawn = [(row["method"], row, row["target"] == "true response") for row in rows]
    if naive := _naive(rows):
        drawn.append(("naive", naive, False))
    shown = rounding(rows[0])
    values = [value for _, row, _ in drawn for value in (row["estimate"], *ends(row))]
    canvas.x = Scale.around(rows[0]["output"], values, pad=0.1 + 0.04 * len(shown(max(values, key=abs))))
    canvas.rows, canvas.row_height = [label for label, *_ in drawn], 34
    for i, (_, row, honest) in enumerate(drawn):
        colour, (low, high) = COLOURS[0] if honest else COLOURS[1], ends(row)
        canvas.axes.plot([low, high], [i, i], color=colour, linewidth=7)
        canvas.axes.plot(row["estimate"], i, "o", color="white", markeredgecolor=INK, markersize=7)
        for value, side, align in [(low, -1, "right"), (high, 1, "left")][low == high :]:
            place: dict[str, Any] = {"textcoords": "offset points", "ha": align, "va": "center"}
            canvas.axes.annotate(shown(value), (value, i), (6 * side, 0), **place)
    if any(honest for *_, honest in drawn):
        canvas.key("with input uncertainty", color=COLOURS[0], linewidth=7)
    if not all(honest for *_, honest in drawn):
        other = any(row["target"] not in ("true response", "response of the fitted model") for row in rows)
        canvas.key("not for the true response" if other else "without it", color=COLOURS[1], linewidth=7)


def _interval_chart(rows: Sequence[Row], level: float) -> Chart:
    first, naive, caption = rows[0], _naive(rows), ""
    low, high = ends(first)
    if naive and high > low and naive["upper"] > naive["lower"]:
        ratio = (high - low) / (naive["upper"] - naive["lower"])
        caption = (
            f"The interval of {first['method']} is {ratio:,.1f} times as long as the naive one, "
            f"which takes the fitted inputs as exact and has {naive['runs']:,} runs."
        )
    what = f"estimate and {percent(level)} interval" if high > low else "estimate"
    return Chart(f"interval-{first['output']}", f"{first['output']}: {what}", caption, partial(_intervals, rows))


def _split(rows: Sequence[Row], canvas: Canvas) -> None:
    several = len({row["method"] for row in rows}) > 1
    canvas.rows = [row["output"] + f", {row['method']}" * several for row in rows]
    canvas.x = Scale("share of the variance of one run", 0, 1, percent=True)
    parts = np.array([[max(row["variance"][source] or 0.0, 0.0) for source in VARIANCES] for row in rows])
    shares = parts / parts.sum(axis=1, keepdims=True)
    for source, share, end in zip(VARIANCES, shares.T, shares.cumsum(axis=1).T, strict=True):
        canvas.axes.hlines(range(len(rows)), end - share, end, color=_SOURCES[source], linewidth=16)
        canvas.key(source, color=_SOURCES[source], linewidth=8)
        for i in np.flatnonzero(share >= 0.13):
            colour = "white" if source == "parameter" else INK
            canvas.axes.text(end[i] - share[i] / 2, float(i), f"{share[i]:.0%}", ha="center", va="center", color=colour)


def _shares(options: Sequence[Row], field: str, label: str, canvas: Canvas) -> None:
    values, errors = (np.array([one[key] or 0.0 for one in options]) for key in (field, f"{field}_se"))
    canvas.rows = [one["input"] for one in options]
    colours = [COLOURS[0] if "n" in one else GREY for one in options]
    highs, places = np.minimum(values + errors, 1), range(len(options))
    canvas.x = Scale(label, 0, 1.18 * (highs.max() or 1), percent=True)
    canvas.axes.hlines(places, 0, values, colors=colours, linewidth=16, alpha=0.75)
    canvas.axes.hlines(places, np.maximum(values - errors, 0), highs, color=INK, linewidth=1)
    for i in places:
        canvas.axes.text(highs[i] + canvas.x.high / 50, i, f"{values[i]:.0%}", va="center")


def _advice_charts(row: Row) -> list[Chart]:
    ranked = sorted(row["advice"]["inputs"], key=lambda one: -(one["share"] or 0))
    inputs, remark = first_few(ranked, _MOST_INPUTS, "inputs")
    options = [one for one in inputs if one["n"] is not None] + [{"input": "simulation runs", **row["advice"]["runs"]}]
    about = f"For {subject(row)}, from" if "baseline" in row else "From"
    caption = f"{about} the draws of {row['method']}. A thin line is one standard error either way. {remark}"
    return [
        Chart(
            f"shares-{row['output']}",
            f"{row['output']}: each input's share",
            caption,
            partial(_shares, inputs, "share", "share of the input variance"),
        ),
        Chart(
            f"narrowing-{row['output']}",
            f"{row['output']}: the gain from doubling each",
            caption,
            partial(_shares, options, "narrowing", "narrowing of the interval"),
        ),
    ]


def _by_output(summary: Summary) -> tuple[Sequence[list[Row]], str]:
    outputs: dict[str, list[Row]] = {}
    for row in summary["results"]:
        if row["estimate"] is not None:
            outputs.setdefault(row["output"], []).append(row)
    return first_few(list(outputs.values()), _MOST_OUTPUTS, "outputs")


def of_advice(rows: Sequence[Row]) -> Section:
    """For the first of `rows` that has advice."""
    advised = [row for row in rows if row["advice"]]
    return Section("What more data would buy", _advice_charts(advised[0]) if advised else [], tables=["plan", "advice"])


def _target_charts(summary: Summary) -> list[Chart]:
    rows = [row | {"scenario": row["method"]} for row in summary["results"] if "probability_met" in row]
    outputs = dict.fromkeys(row["output"] for row in rows)
    return [target_chart(summary, [row for row in rows if row["output"] == output]) for output in outputs]


def of_study(summary: Summary) -> list[Section]:
    outputs, remark = _by_output(summary)
    rows = [row for own in outputs for row in own]
    split = [row for row in rows if any((part or 0) > 0 for part in row["variance"].values())]
    caption = (
        "Model: doubt about the inputs' families. Parameter: doubt about their parameters. Stochastic: the "
        "simulation's own noise. More runs average the noise away, but only more data reduce the other two."
    )
    variance = [Chart("variance", "Each source's share", caption, partial(_split, split))] * bool(split)
    return [
        Section("The intervals", [_interval_chart(own, summary["level"]) for own in outputs], remark, ["intervals"]),
        Section("The targets", _target_charts(summary), tables=["targets"]),
        of_advice(rows),
        Section("Where the variance comes from", variance, remark, ["variances"]),
    ]


def of_sweep(summary: Summary) -> list[Section]:
    outputs, remark = _by_output(summary)
    charts = []
    for rows in outputs:
        name, jobs = rows[0]["output"], {repr(row["swept"]): row for row in rows if _naive([row])}
        points = [Point(row["method"], row["swept"], row["estimate"], *ends(row)) for row in rows]
        points += [Point("naive", row["swept"], row["naive"]["estimate"], *ends(row["naive"])) for row in jobs.values()]
        caption = "The naive interval takes the fitted inputs as exact." * bool(jobs)
        charts += compare(f"interval-{name}", f"{name}: estimate and interval", caption, points, Measure(name))
    return [
        Section("The intervals", charts, remark, ["intervals", "targets"]),
        Section("What more data would buy", [], tables=["plan", "advice"]),
        Section("Where the variance comes from", [], tables=["variances"]),
    ]
