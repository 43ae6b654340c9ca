"""A comparison of scenarios in words and tables: the decision, the differences, and the targets."""

from collections.abc import Sequence

from pipeline.presentation import intervals, performance
from pipeline.presentation.advice import listed
from pipeline.presentation.tables import (
    Column,
    Row,
    Summary,
    Table,
    failure_columns,
    key_columns,
    percent,
    table,
    target_columns,
)
from pipeline.presentation.words import swept
from sim.plain import at

_MOST_NAMED = 4

CROWDED = 12
"""More scenarios than this are shown with the best first, not in the study's order."""


def jobs(summary: Summary) -> list[Row]:
    """A sweep's jobs, or a study as one job with nothing swept."""
    return summary["jobs"] if summary["kind"] == "sweep" else [{"swept": {}, "summary": summary}]


def studies(summary: Summary) -> list[Summary]:
    """The study itself, or those of a sweep's jobs."""
    return [job["summary"] for job in jobs(summary)]


def is_comparison(summary: Summary) -> bool:
    return any("scenarios" in study for study in studies(summary))


def gathered(summary: Summary, key: str) -> list[Row]:
    """The rows, or the one row, under `key` of a study, or of each job of a sweep."""
    if summary["kind"] == "sweep":
        return [{"swept": job["swept"], **row} for job in summary["jobs"] for row in gathered(job["summary"], key)]
    rows = summary.get(key) or []
    return rows if isinstance(rows, list) else [rows]


def chance(probability: float) -> str:
    """A probability from a few hundred draws, which cannot show certainty."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def limits(target: Row) -> str:
    """A target in words."""
    if len(target) == 2:
        return f"between {target['above']:g} and {target['below']:g}"
    return " ".join(f"{side} {limit:g}" for side, limit in target.items())


def _difference(row: Row, level: float, first: str) -> str:
    """The row's difference, as seen from its scenario `first`."""
    shown, output = intervals.rounding(row), row["output"]
    second, sign = (row["baseline"], 1) if first == row["scenario"] else (row["scenario"], -1)
    if row["estimate"] == row["lower"] == row["upper"] == 0:
        return f"{output} was the same under {first} as under {second} in every run."
    # The amounts are given as positive, on the side that the estimate is on.
    side, flip = ("lower", -sign) if sign * row["estimate"] < 0 else ("higher", sign)
    said = f"{output} is about {shown(abs(row['estimate']))} {side} under {first} than under {second}"
    if row["lower"] is None or row["upper"] is None:
        return f"{said}."
    if shown(row["lower"]) == shown(row["upper"]):
        return f"{said} in every run."
    low, high = sorted([flip * row["lower"] + 0.0, flip * row["upper"] + 0.0])
    interval = f"{percent(level)} interval {shown(low)} to {shown(high)}"
    if row["target"] != "true response":
        interval += f", for the {row['target']}"
    if low > 0:
        return f"{said} ({interval})."
    probability = row["probability_higher" if flip > 0 else "probability_lower"]
    return f"{said}, but the data cannot settle that ({interval}; {side} with probability {chance(probability)})."


def _with_goal(summary: Summary, best: list[Row]) -> str:
    ((way, output),) = summary["goal"].items()
    winner, superlative = best[0]["scenario"], "lowest" if way == "minimize" else "highest"
    rivals = [row["scenario"] for row in best[1:] if row["plausible"]]
    probability = f"(probability {chance(best[0]['probability'])})"
    if rivals:
        return (
            f"{winner} is the likeliest to have the {superlative} {output} {probability}, "
            f"but {listed(rivals)} cannot be ruled out."
        )
    return f"{winner} is best, with the {superlative} {output} {probability}."


def _margins(summary: Summary) -> list[str]:
    """How the likeliest best differs from the baseline, and from its closest rival."""
    best, decisive = leading(summary, "best"), summary["decision"]
    if not best:
        return []
    winner = best[0]["scenario"]
    rows = [row for row in leading(summary, "comparisons") if row["scenario"] == winner]
    if winner in (decisive["scenario"], decisive["baseline"]) and decisive not in rows:
        rows.append(decisive)
    return [_difference(row, summary["level"], winner) for row in rows]


def _within_targets(summary: Summary) -> str:
    """The choice among the scenarios that probably meet the targets, if the best by the goal alone does not."""
    ranked, level = [row["scenario"] for row in leading(summary, "best")], summary["level"]
    rows = [row for output in summary.get("targets", ()) for row in leading(summary, "results", output)]
    doubtful = {row["scenario"] for row in rows if row.get("probability_met", 1.0) < level}
    if not ranked or ranked[0] not in doubtful:
        return ""
    ((way, output),) = summary["goal"].items()
    meeting = [row for row in leading(summary, "results") if row["scenario"] not in doubtful]
    sure = f"{percent(level)} sure to meet {'the target' if len(summary['targets']) == 1 else 'each target'}"
    if not meeting:
        return f"No scenario is {sure}."
    choice = (min if way == "minimize" else max)(meeting, key=lambda row: row["estimate"])["scenario"]
    if len(meeting) == 1:
        return f"But only {choice} is {sure}."
    return (
        f"But {ranked[0]} is not {sure}; of those that are, {choice} has the "
        f"{'lowest' if way == 'minimize' else 'highest'} estimate of {output}."
    )


def _without_goal(differences: list[Row], level: float) -> str:
    first = differences[0]
    if len(differences) == 1 or any(row["lower"] is None for row in differences):
        return _difference(first, level, first["scenario"])
    sides = {
        "lower": [row["scenario"] for row in differences if row["upper"] < 0],
        "higher": [row["scenario"] for row in differences if row["lower"] > 0],
        "not clearly different": [row["scenario"] for row in differences if row["lower"] <= 0 <= row["upper"]],
    }
    parts = "; ".join(f"{side} under {listed(names)}" for side, names in sides.items() if names)
    return f"Against {first['baseline']}, {first['output']} is {parts}."


def leading(summary: Summary, key: str, output: str | None = None) -> list[Row]:
    """The rows under `key` of the first method, for `output` or else for the one that the decision is about."""
    decision = summary["decision"]
    wanted = decision["method"], output or decision["output"]
    return [row for row in summary[key] if (row["method"], row["output"]) == wanted]


def sentence(summary: Summary) -> str:
    """The decision of one comparison."""
    best, differences = leading(summary, "best"), leading(summary, "comparisons")
    if not best:
        return _without_goal(differences, summary["level"])
    return f"{_with_goal(summary, best)} {_within_targets(summary)}".rstrip()


def grounds(summary: Summary) -> list[str]:
    """The sentences that follow the decision of one comparison. Any other result has none."""
    return [*_margins(summary), *targets(summary)] if summary.get("decision") else []


def targets(summary: Summary) -> list[str]:
    """How likely each target of an analysis is to be met."""
    said = []
    for output, target in summary.get("targets", {}).items():
        rows = [row for row in summary["results"] if row["output"] == output and "probability_met" in row]
        rows = [row for row in rows if row["method"] == rows[0]["method"]]
        met = f"{output} is {limits(target)} with probability"
        if len(rows) > _MOST_NAMED:
            likely = [row["scenario"] for row in rows if row["probability_met"] >= summary["level"]]
            said.append(f"{met} {percent(summary['level'])} or more under {listed(likely or ['no scenario'])}.")
        elif rows:
            where = [f" under {row['scenario']}" if "scenario" in row else "" for row in rows]
            said.append(
                f"{met} {listed([chance(r['probability_met']) + w for r, w in zip(rows, where, strict=True)])}."
            )
    return said


def of_sweep(summary: Summary) -> str:
    """The decision of a sweep's first job."""
    job = next(job for job in summary["jobs"] if job["summary"].get("decision"))
    return f"At {swept(job)}: {sentence(job['summary'])} The tables have all {len(summary['jobs']):,} jobs."


def as_jobs(summary: Summary, key: str) -> list[Row]:
    """The rows of a study of methods, with each scenario as one more swept value. A difference is its own output."""
    return [
        row
        | {"swept": {**row.get("swept", {}), "scenario": row["scenario"]}}
        | {"output": f"difference in {row['output']}" if "baseline" in row else row["output"]}
        for row in gathered(summary, key)
        if "scenario" in row
    ]


def coverage(summary: Summary) -> str:
    """How often the intervals of differences covered, and how often the true best was in the set."""
    rows, selections = as_jobs(summary, "comparisons"), gathered(summary, "selection")
    if selections:
        rows.sort(key=lambda row: row["output"] != f"difference in {selections[0]['output']}")
    said = performance.sentence(rows, {study["level"] for study in studies(summary)})
    held: dict[str, list[float]] = {}
    for row in selections:
        if row["coverage"] is not None:
            held.setdefault(row["method"], []).append(row["coverage"])
    return f"{said} How often the true best was not ruled out: {performance.ranges(held)}." if held else said


def target_table(summary: Summary) -> Table:
    """The probability that each target is met. In a study of methods, that is its mean over the data sets."""
    rows = [
        row | {"swept": job["swept"], "limits": limits(job["summary"]["targets"][row["output"]])}
        for job in jobs(summary)
        for row in by_output(job["summary"]["results"], None)
        if row.get("probability_met") is not None
    ]
    columns: list[Column] = [("target", at("limits"), ""), ("probability met", at("probability_met"), ".1%")]
    return table("targets", "Targets", rows, key_columns(rows, "output", "scenario", "method") + columns)


def by_output(rows: Sequence[Row], first: str | None) -> list[Row]:
    """`rows` with those of one output together, and those of the output `first` at the top."""
    outputs = list(dict.fromkeys([first, *(row["output"] for row in rows)]))
    return sorted(rows, key=lambda row: outputs.index(row["output"]))


def is_maximised(summary: Summary, output: str) -> bool:
    return summary.get("goal", {}).get("maximize") == output


def best_first(summary: Summary, rows: Sequence[Row]) -> list[Row]:
    """`rows` by their estimates: from the highest for an output that the goal maximises, else from the lowest."""
    return sorted(rows, key=lambda row: (row["estimate"] or 0) * (-1 if is_maximised(summary, row["output"]) else 1))


def tables(summary: Summary, level: str) -> list[Table]:
    """Those of an analysis: the differences, the chances of being best, and the targets."""
    decisions = gathered(summary, "decision")
    rows = gathered(summary, "comparisons")
    if len(summary.get("scenarios", ())) > CROWDED:
        rows = best_first(summary, rows)
    rows = by_output(rows, decisions[0]["output"] if decisions else None)
    differences = intervals.limit_columns()
    differences += [("probability lower", at("probability_lower"), ".1%")]
    differences += [*failure_columns(rows), *target_columns(rows)]
    best = gathered(summary, "best")
    chances: list[Column] = [
        ("probability best", at("probability"), ".1%"),
        ("ruled out", lambda row: "no" if row["plausible"] else "yes", ""),
    ]
    return [
        table(
            "differences",
            f"Each scenario less the baseline, with {level}intervals",
            rows,
            key_columns(rows, "output", "scenario", "baseline", "method") + differences,
        ),
        table("best", "Which is best", best, key_columns(best, "output", "scenario", "method") + chances),
        target_table(summary),
    ]


def performance_tables(summary: Summary, level: str) -> list[Table]:
    """Those of a study of methods: for the differences and the scenarios, and for the choice of the best."""
    selections = gathered(summary, "selection")
    columns: list[Column] = [
        ("N", at("macroreps"), ""),
        ("true best kept", at("coverage"), ".1%"),
        ("kept SE", at("coverage_se"), ".1%"),
        ("true best chosen", at("chosen"), ".1%"),
        ("chosen SE", at("chosen_se"), ".1%"),
        ("scenarios kept", at("size"), ".2f"),
    ]
    best = gathered(summary, "best")
    each: list[Column] = [
        ("truly best", at("truly_best"), ".0%"),
        ("mean probability best", at("probability"), ".1%"),
        ("kept", at("plausible"), ".1%"),
    ]
    return [
        *performance.tables([*as_jobs(summary, "comparisons"), *as_jobs(summary, "results")], level),
        table("selection", "The choice of the best", selections, key_columns(selections, "method", "output") + columns),
        table("best", "How often each scenario was kept", best, key_columns(best, "method", "scenario") + each),
        target_table(summary),
    ]
