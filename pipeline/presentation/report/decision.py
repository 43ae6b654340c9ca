"""The charts of a comparison: the differences, the chances of being best, and each output against its target."""

from collections.abc import Sequence
from functools import partial

from pipeline.presentation import decision
from pipeline.presentation.report.canvas import COLOURS, GREY, INK, PALE, Canvas, Chart, Scale
from pipeline.presentation.report.section import Section, first_few
from pipeline.presentation.tables import Row, Summary, percent

_MOST_OUTPUTS = 4
_MOST_SCENARIOS = 60
_MOST_RULED_OUT = 8
_BETTER, _WORSE = COLOURS[0], COLOURS[1]


def ends(row: Row) -> tuple[float, float]:
    """The limits of a row, or twice its estimate if it has none."""
    return (row["estimate"],) * 2 if None in (row["lower"], row["upper"]) else (row["lower"], row["upper"])


def _bars(rows: Sequence[Row], colours: Sequence[str], canvas: Canvas) -> None:
    """A row for each scenario, with its interval and its estimate."""
    crowded = len(rows) > decision.CROWDED
    canvas.rows, canvas.row_height = [row["scenario"] for row in rows], 14 if crowded else 26
    lows, highs = zip(*map(ends, rows), strict=True)
    canvas.axes.hlines(range(len(rows)), lows, highs, colors=colours, linewidth=4 if crowded else 7)
    estimates, size = [row["estimate"] for row in rows], 4.5 if crowded else 7
    canvas.axes.plot(estimates, range(len(rows)), "o", color="white", markeredgecolor=INK, markersize=size)


def _forest(rows: Sequence[Row], higher_is_better: bool, canvas: Canvas) -> None:
    lower, higher = (_WORSE, _BETTER) if higher_is_better else (_BETTER, _WORSE)
    colours = [lower if high < 0 else higher if low > 0 else PALE for low, high in map(ends, rows)]
    values = [0.0, *(value for row in rows for value in (row["estimate"], *ends(row)))]
    canvas.x = Scale.around("scenario less baseline", values)
    canvas.axes.axvline(0, color=INK, linewidth=1)
    _bars(rows, colours, canvas)
    for label, colour in (("lower", lower), ("higher", higher), ("not settled", PALE)):
        if colour in colours:
            canvas.key(label, color=colour, linewidth=7)


def _levels(rows: Sequence[Row], target: Row, level: float, canvas: Canvas) -> None:
    values = [*target.values(), *(value for row in rows for value in (row["estimate"], *ends(row)))]
    scale = canvas.x = Scale.around(rows[0]["output"], values)
    chances = [row["probability_met"] for row in rows if "probability_met" in row]
    if len(chances) < len(rows):
        _bars(rows, [GREY] * len(rows), canvas)
        return
    # The right quarter is kept for the probabilities.
    canvas.x = Scale(scale.label, scale.low, scale.high + (scale.high - scale.low) / 3)
    colours = [_BETTER if met >= level else _WORSE if met <= 1 - level else PALE for met in chances]
    _bars(rows, colours, canvas)
    for i, met in enumerate(chances):
        canvas.axes.text(canvas.x.high, i, decision.chance(met), ha="right", va="center", fontsize=9)
    for limit in target.values():
        canvas.axes.axvline(limit, color=INK, linewidth=1, linestyle="--")
    canvas.key("target", color=INK, linewidth=1, linestyle="--")
    for label, colour in (("met", _BETTER), ("missed", _WORSE), ("not settled", PALE)):
        if colour in colours:
            canvas.key(label, color=colour, linewidth=7)


def _chances(best: Sequence[Row], canvas: Canvas) -> None:
    crowded = len(best) > decision.CROWDED
    canvas.rows, canvas.row_height = [row["scenario"] for row in best], 14 if crowded else 26
    values = [row["probability"] for row in best]
    canvas.x = Scale("probability of being best", 0, 1.3, percent=True)
    colours = [_BETTER if row["plausible"] else PALE for row in best]
    canvas.axes.hlines(range(len(best)), 0, values, colors=colours, linewidth=9 if crowded else 16)
    for i, row in enumerate(best):
        said = decision.chance(row["probability"]) + ("" if row["plausible"] else ", ruled out")
        canvas.axes.text(values[i] + 0.02, i, said, va="center", color=INK if row["plausible"] else GREY)


def _drawn(summary: Summary, key: str, output: str) -> tuple[Sequence[Row], str]:
    """The first method's rows for one output. Many are sorted, with the best first."""
    rows = [row for row in decision.leading(summary, key, output) if row["estimate"] is not None]
    if len(rows) > decision.CROWDED:
        rows = decision.best_first(summary, rows)
    return first_few(rows, _MOST_SCENARIOS, "scenarios")


def _best_chart(summary: Summary) -> list[Chart]:
    best = decision.leading(summary, "best")
    if not best:
        return []
    kept = [row for row in best if row["plausible"]]
    shown = [*kept, *[row for row in best if not row["plausible"]][:_MOST_RULED_OUT]][:_MOST_SCENARIOS]
    ((way, output),) = summary["goal"].items()
    caption = f"The best has the {'lowest' if way == 'minimize' else 'highest'} {output}. "
    caption += f"{len(kept):,} of {len(best):,} scenarios cannot be ruled out."
    if len(shown) < len(best):
        caption += f" The {len(shown)} likeliest are drawn."
    return [Chart(f"best-{output}", "The chance of being best", caption, partial(_chances, shown))]


def target_chart(summary: Summary, rows: Sequence[Row], remark: str = "") -> Chart:
    """One output's intervals, with its target if it has one. Each row has a `scenario` to label it."""
    output, level = rows[0]["output"], summary["level"]
    target = summary.get("targets", {}).get(output, {})
    draw = partial(_levels, rows, target, level)
    if not target:
        caption = "These intervals may overlap where a difference is certain, as the scenarios share their data."
        return Chart(
            f"interval-{output}", f"{output}: estimate and {percent(level)} interval", f"{caption} {remark}", draw
        )
    caption = f"{percent(level)} intervals. On the right is the probability that the target is met. {remark}"
    return Chart(f"target-{output}", f"{output} against its target: {decision.limits(target)}", caption, draw)


def of_study(summary: Summary) -> list[Section]:
    """The sections on the differences and on the scenarios themselves."""
    targets = summary.get("targets", {})
    every = [summary["decision"]["output"], *targets, *(row["output"] for row in summary["results"])]
    outputs, remark = first_few(list(dict.fromkeys(every)), max(_MOST_OUTPUTS, len(targets) + 1), "outputs")
    forests, levels = [], []
    for output in outputs:
        rows, more = _drawn(summary, "comparisons", output)
        if rows:
            title = f"{output}: difference from {rows[0]['baseline']}"
            caption = f"{percent(summary['level'])} intervals, which include the uncertainty of the inputs. {more}"
            if rows[0]["target"] != "true response":
                caption = f"{percent(summary['level'])} intervals for the {rows[0]['target']}. {more}"
            draw = partial(_forest, rows, decision.is_maximised(summary, output))
            forests.append(Chart(f"difference-{output}", title, caption, draw))
        rows, more = _drawn(summary, "results", output)
        if rows:
            levels.append(target_chart(summary, rows, more))
    return [
        Section("The decision", [*forests[:1], *_best_chart(summary), *forests[1:]], remark, ["differences", "best"]),
        Section("Each scenario", levels, remark, ["targets", "intervals"]),
    ]
