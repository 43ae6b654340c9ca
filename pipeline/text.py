"""A result in words: its answer in a sentence, its notes, and all of it as plain text."""

from typing import Any

from pipeline.store.failures import replay_line
from pipeline.tables import Row, Summary, cell, percent, tables

_FAILURES_SHOWN = 3


def _swept(row: Row) -> str:
    return " ".join(f"{key}={value}" for key, value in row.get("swept", {}).items())


def _interval(row: Row, level: float) -> str:
    said = f"{row['output']} is about {row['estimate']:.4g}"
    if row["lower"] is None:
        return f"{said}."
    said += f", with a {percent(level)} interval of {row['lower']:.4g} to {row['upper']:.4g} ({row['method']})"
    naive = row["naive"]
    if row["target"] != "true response":
        return f"{said} for the {row['target']}."
    if not naive:
        return f"{said}."
    return (
        f"{said}; the naive interval, which ignores input uncertainty, is {naive['lower']:.4g} to {naive['upper']:.4g}."
    )


def _coverage(rows: list[Row], levels: set[float]) -> str:
    output = rows[0]["output"]
    covered: dict[str, list[float]] = {}
    for row in rows:
        if row["output"] == output and row["coverage"] is not None:
            covered.setdefault(row["method"], []).append(row["coverage"])
    if not covered:
        which = f"{rows[0]['method']} {_swept(rows[0])}".strip()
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
            f"For these {summary['n']:,} values with mean {summary['mean']:.5g}, the most probable family is "
            f"{best['family']} (probability {best['probability']:.2f}){doubt}."
        )
    rows = summary["results"]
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
    low, high = (f"{row['estimate']:.4g} at {_swept(row)}" for row in ends)
    return f"{rows[0]['output']} ranges from {low} to {high}."


def _fit_notes(fit: dict[str, Any]) -> list[str]:
    failed = [f"{family} is left out: {why}" for family, why in fit["failed"].items()]
    return [*fit["warnings"], *failed, *fit["notes"]]


def notes(summary: Summary, folder: str) -> list[str]:
    """All that qualifies the answer: what is unfinished, what failed, and every warning."""
    if summary["kind"] == "fit":
        return _fit_notes(summary)
    unit = "jobs" if summary["kind"] == "sweep" else "macroreplications"
    partial = summary["finished"] < summary["planned"]
    found = [f"Partial: {summary['finished']:,} of {summary['planned']:,} {unit} are finished."] * partial
    if summary["kind"] == "sweep":
        each = [(job, notes(job["summary"], _job_folder(folder, job["folder"]))) for job in summary["jobs"]]
        shared = [note for note in each[0][1] if all(note in own for _, own in each)] if len(each) > 1 else []
        return found + shared + [f"{_swept(job)}: {note}" for job, own in each for note in own if note not in shared]
    if count := summary["failed_runs"]:
        found.append(f"{count:,} failed run{' is' if count == 1 else 's are'} left out, which can bias the results.")
        found += [f"{run['error']}: {replay_line(folder, run)}" for run in summary["failures"][:_FAILURES_SHOWN]]
    for one in summary["no_estimate"]:
        where = f" in {one['macroreps']:,} macroreplications, first in {one['macrorep']}" * (summary["kind"] == "run")
        found.append(f"{one['method']} has no estimate{where}: {one['error']}")
    if summary["redraws"]:
        found.append(f"{summary['redraws']:,} draws of the true parameters gave an unstable system and were redrawn.")
    found += summary["warnings"]
    return found + [f"{name}: {note}" for name, fit in summary["inputs"].items() for note in _fit_notes(fit)]


def _job_folder(sweep: str, job: str) -> str:
    return job if "://" in job else f"{sweep}/{job}"


def render(summary: Summary, folder: str) -> str:
    remarks = "\n".join(f"Note: {cell(note)}" for note in notes(summary, folder))
    parts = [cell(headline(summary)), *(one.text() for one in tables(summary)), remarks, f"Results: {folder}"]
    return "\n\n".join(filter(None, parts))
