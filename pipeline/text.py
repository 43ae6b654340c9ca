"""A result in words: its answer in a sentence, its notes, and all of it as plain text."""

import math
from collections.abc import Callable
from typing import Any

from pipeline.store.failures import replay_line
from pipeline.tables import Row, Summary, cell, percent, tables

_FAILURES_SHOWN = 3
_UNEXPLAINED_NOTED = 0.25


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def swept(row: Row) -> str:
    """The swept keys and values of a job or of its row."""
    return " ".join(f"{key}={value}" for key, value in row.get("swept", {}).items())


def rounding(row: Row) -> Callable[[float | None], str]:
    """Shows a number to the place of the third digit of the length of the row's interval."""
    ends = row["lower"], row["upper"]
    if None in ends or not 0 < (length := ends[1] - ends[0]) < math.inf:
        return lambda value: cell(value, ".4g")
    place = math.floor(math.log10(length)) - 2
    digits = math.floor(math.log10(max(map(abs, ends)))) - place
    spec = f",.{max(-place, 0)}f" if -7 <= place <= 6 else f".{max(digits, 1)}e"
    return lambda value: cell(value, spec)


def _has_interval(row: Row | None) -> bool:
    return row is not None and None not in (row["lower"], row["upper"])


def _interval(row: Row, level: float) -> str:
    shown, naive = rounding(row), row["naive"]
    said = f"{row['output']} is about {shown(row['estimate'])}"
    if not _has_interval(row):
        return f"{said}."
    said += f", with a {percent(level)} interval of {shown(row['lower'])} to {shown(row['upper'])} ({row['method']})"
    if row["target"] != "true response":
        return f"{said} for the {row['target']}."
    if not _has_interval(naive):
        return f"{said}."
    limits = f"{shown(naive['lower'])} to {shown(naive['upper'])}"
    return f"{said}; the naive interval, which ignores input uncertainty, is {limits}."


def _coverage(rows: list[Row], levels: set[float]) -> str:
    output = rows[0]["output"]
    covered: dict[str, list[float]] = {}
    for row in rows:
        if row["output"] == output and row["coverage"] is not None:
            covered.setdefault(row["method"], []).append(row["coverage"])
    if not covered:
        which = f"{rows[0]['method']} {swept(rows[0])}".strip()
        return f"The mean estimate of {output} is {cell(rows[0]['mean'], '.4g')} ({which})."
    ranges = {method: dict.fromkeys(f"{end:.0%}" for end in (min(c), max(c))) for method, c in covered.items()}
    nominal = " or ".join(map(percent, sorted(levels)))
    said = ", ".join(f"{method} {' to '.join(ends)}" for method, ends in ranges.items())
    return f"How often the nominal {nominal} interval held the true {output}: {said}."


def headline(summary: Summary) -> str:
    """The answer, in a sentence."""
    if summary["kind"] == "fit":
        best = summary["candidates"][0]
        doubt = "" if summary["adequate"] else ", but no candidate fits well"
        return (
            f"For {count(summary['n'], 'value')} with mean {summary['mean']:.5g}, the most probable family is "
            f"{best['family']} (probability {best['probability']:.2f}){doubt}."
        )
    rows = [row for row in summary["results"] if row.get("estimate", row.get("mean")) is not None]
    if not rows:
        return "There is no result yet." if summary["finished"] < summary["planned"] else "No method has a result."
    if summary["kind"] == "analyze":
        return _interval(rows[0], summary["level"])
    if summary["kind"] == "run":
        return _coverage(rows, {summary["level"]})
    if summary["of"] == "run":
        return _coverage(rows, {job["summary"]["level"] for job in summary["jobs"]})
    first = [row for row in rows if (row["method"], row["output"]) == (rows[0]["method"], rows[0]["output"])]
    ends = [pick(first, key=lambda row: row["estimate"]) for pick in (min, max)]
    low, high = (f"{row['estimate']:.4g} at {swept(row)}" for row in ends)
    return f"{rows[0]['output']} " + (f"is about {low}." if low == high else f"ranges from {low} to {high}.")


def _gain(option: Row) -> str:
    return f"about {option['narrowing']:.0%}" if option["narrowing"] >= 0.01 else "less than 1%"


def advice(summary: Summary) -> str:
    """What would narrow an analysis's first interval most. Empty if the result cannot tell."""
    row = next((row for row in summary["results"] if row["advice"]), None) if summary["kind"] == "analyze" else None
    if row is None:
        return ""
    inputs, runs = row["advice"]["inputs"], row["advice"]["runs"]
    if not all(one["narrowing"] is not None for one in [*inputs, runs]):
        return ""
    best, *others = sorted(inputs, key=lambda one: -one["narrowing"])
    if not max(best["narrowing"], runs["narrowing"]):
        return ""
    aim = f"To narrow the interval for {row['output']}"
    data = f"{count(best['n'], 'value')} of {best['input']}"
    if runs["narrowing"] > best["narrowing"]:
        return (
            f"{aim}, make more runs: twice the {count(row['runs'], 'run')} would take {_gain(runs)} off its length, "
            f"and twice the {data} {_gain(best)}."
        )
    said = (
        f"{aim}, collect more data on {best['input']}: twice its {count(best['n'], 'value')} would take "
        f"{_gain(best)} off the length, and twice the runs {_gain(runs)}."
    )
    # The errors add, since one input's share rises as another's falls.
    for rival in others[:1]:
        if best["narrowing"] - rival["narrowing"] < (best["narrowing_se"] or 0) + (rival["narrowing_se"] or 0):
            said += f" Data on {rival['input']} may be worth as much; raise draws to tell them apart."
    if (unexplained := row["advice"]["unexplained"] or 0) > _UNEXPLAINED_NOTED:
        said += f" This is rough, as {unexplained:.0%} of the input variance could not be traced to one input."
    return said


def _fit_notes(fit: dict[str, Any]) -> list[str]:
    failed = [f"{family} is left out: {why}" for family, why in fit["failed"].items()]
    return [*fit["warnings"], *failed, *fit["notes"]]


def notes(summary: Summary, folder: str) -> list[str]:
    """All that qualifies the answer: what is unfinished, what failed, and every warning."""
    if summary["kind"] == "fit":
        return _fit_notes(summary)
    planned = count(summary["planned"], "job" if summary["kind"] == "sweep" else "macroreplication")
    partial = summary["finished"] < summary["planned"]
    found = [f"Partial: {summary['finished']:,} of {planned} finished."] * partial
    if summary["kind"] == "sweep":
        each = [(job, notes(job["summary"], _job_folder(folder, job["folder"]))) for job in summary["jobs"]]
        shared = [note for note in each[0][1] if all(note in own for _, own in each)] if len(each) > 1 else []
        return found + shared + [f"{swept(job)}: {note}" for job, own in each for note in own if note not in shared]
    if failed := summary["failed_runs"]:
        verb = "is" if failed == 1 else "are"
        found.append(f"{count(failed, 'failed run')} {verb} left out, which can bias the results.")
        found += [f"{run['error']}: {replay_line(folder, run)}" for run in summary["failures"][:_FAILURES_SHOWN]]
    for one in summary["no_estimate"]:
        where = f" in {count(one['macroreps'], 'macroreplication')}, first in {one['macrorep']}"
        found.append(f"{one['method']} has no estimate{where * (summary['kind'] == 'run')}: {one['error']}")
    if redraws := summary["redraws"]:
        verb = "was" if redraws == 1 else "were"
        found.append(f"{count(redraws, 'draw')} of the true parameters gave an unstable system and {verb} redrawn.")
    found += summary["warnings"]
    return found + [f"{name}: {note}" for name, fit in summary["inputs"].items() for note in _fit_notes(fit)]


def _job_folder(sweep: str, job: str) -> str:
    return job if "://" in job else f"{sweep}/{job}"


def render(summary: Summary, folder: str) -> str:
    remarks = "\n".join(f"Note: {cell(note)}" for note in notes(summary, folder))
    parts = [cell(headline(summary)), cell(advice(summary))]
    parts += [*(one.text() for one in tables(summary)), remarks, f"Results: {folder}"]
    return "\n\n".join(filter(None, parts))
