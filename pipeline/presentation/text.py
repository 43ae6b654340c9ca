"""Any result in words: its answer in a sentence, what qualifies it, its tables, and all of that as plain text."""

from collections.abc import Callable

from pipeline.presentation import advice, decision, fits, intervals, performance
from pipeline.presentation.tables import Summary, Table, cell, percent
from pipeline.presentation.words import count, swept
from pipeline.stages.choices import alike
from pipeline.store.failures import replay_line

_FAILURES_SHOWN = 3
_ALIKE_SHOWN = 3
_CANNOT_PAIR = (
    "common_random_numbers cannot pair jobs that differ in their seed, their data or how those are fitted. "
    "To compare two files of data, give them as scenarios to compare."
)
_UNPAIRED = (
    "The jobs have independent runs, so noise blurs a small difference between them. "
    "For that, give the same keys to compare."
)
_NO_CHOICE = "goal chooses among scenarios, and this study has none. List them under scenarios, or use compare."


def _answer(summary: Summary) -> str:
    if summary["kind"] == "fit":
        return fits.sentence(summary)
    rows = [row for row in summary["results"] if row.get("estimate", row.get("mean")) is not None]
    if not rows:
        return "There is no result yet." if summary["finished"] < summary["planned"] else "No method has a result."
    if decision.is_comparison(summary) and summary.get("of", summary["kind"]) == "run":
        return decision.coverage(summary)
    if summary.get("decision"):
        return decision.sentence(summary)
    if summary["kind"] == "analyze":
        return " ".join([intervals.sentence(rows[0], summary["level"]), *decision.targets(summary)])
    if decision.is_comparison(summary):
        return decision.of_sweep(summary)
    if summary["kind"] == "run":
        return performance.sentence(rows, {summary["level"]})
    if summary["of"] == "run":
        return performance.sentence(rows, {job["summary"]["level"] for job in summary["jobs"]})
    first = [row for row in rows if (row["method"], row["output"]) == (rows[0]["method"], rows[0]["output"])]
    ends = [pick(first, key=lambda row: row["estimate"]) for pick in (min, max)]
    low, high = (f"{row['estimate']:.4g} at {swept(row)}" for row in ends)
    return f"{rows[0]['output']} " + (f"is about {low}." if low == high else f"ranges from {low} to {high}.")


def headline(summary: Summary) -> str:
    """The answer in a sentence, and whether to doubt it."""
    doubts = len(warnings(summary))
    if not doubts or "analyze" not in (summary["kind"], summary.get("of")):
        return _answer(summary)
    return f"{_answer(summary)} This may be biased or too sure: see the {'warning' if doubts == 1 else 'warnings'}."


def _of_jobs(summary: Summary, remarks: Callable[[Summary], list[str]]) -> list[str]:
    """The remarks on the jobs of a sweep. One that all jobs have is given once, and so is one that many have."""
    each = [(job, remarks(job)) for job in summary["jobs"]]
    shared = [remark for remark in each[0][1] if all(remark in own for _, own in each)] if len(each) > 1 else []
    found = []
    for group in alike((job, remark) for job, own in each for remark in own if remark not in shared):
        said = [f"{swept(job)}: {remark}" for job, remark in group]
        many = len(said) > _ALIKE_SHOWN
        found += [f"{said[0]} There are {len(said) - 1:,} more like it, in the jobs' own results."] if many else said
    return shared + found


def warnings(summary: Summary) -> list[str]:
    """All that puts the answer in doubt."""
    if summary["kind"] == "sweep":
        pairings = {study["pairing"] for study in decision.studies(summary) if "pairing" in study}
        unpaired = [_CANNOT_PAIR] if len(pairings) > 1 else []
        return unpaired + _of_jobs(summary, lambda job: warnings(job["summary"]))
    # Format 1 kept an input's warnings with its fit alone.
    of_inputs = [f"{name}: {one}" for name, fit in summary.get("inputs", {}).items() for one in fit["warnings"]]
    return list(dict.fromkeys([*summary["warnings"], *of_inputs]))


def _failures(summary: Summary, folder: str) -> list[str]:
    found = []
    if failed := summary["failed_runs"]:
        verb = "is" if failed == 1 else "are"
        found.append(f"{count(failed, 'failed run')} {verb} left out, which can bias the results.")
        found += [f"{run['error']}: {replay_line(folder, run)}" for run in summary["failures"][:_FAILURES_SHOWN]]
    for one in summary["no_estimate"]:
        where = f" in {count(one['macroreps'], 'macroreplication')}, first in {one['macrorep']}"
        found.append(f"{one['method']} has no estimate{where if summary['kind'] == 'run' else ''}: {one['error']}")
    return found


def _is_unpaired_choice(summary: Summary) -> bool:
    """Whether a sweep analyses several systems, each with random numbers of its own."""
    changes_system = any(key.startswith("params.") for job in summary["jobs"] for key in job["swept"])
    paired = any("pairing" in study or "scenarios" in study for study in decision.studies(summary))
    return summary["of"] == "analyze" and changes_system and not paired


def notes(summary: Summary, folder: str) -> list[str]:
    """What else qualifies the answer: what is unfinished, what failed, and what was assumed."""
    if summary["kind"] == "fit":
        return fits.notes(summary)
    found = []
    if summary["finished"] < summary["planned"]:
        planned = count(summary["planned"], "job" if summary["kind"] == "sweep" else "macroreplication")
        found.append(f"Partial: {summary['finished']:,} of {planned} finished.")
    if summary["kind"] == "sweep":
        found += [_UNPAIRED] if _is_unpaired_choice(summary) else []
        return found + _of_jobs(summary, lambda job: notes(job["summary"], _job_folder(folder, job["folder"])))
    found += _failures(summary, folder)
    if redraws := summary["redraws"]:
        verb = "was" if redraws == 1 else "were"
        found.append(f"{count(redraws, 'draw')} of the true parameters gave an unstable system and {verb} redrawn.")
    if "goal" in summary and "scenarios" not in summary:
        found.append(_NO_CHOICE)
    found += summary.get("notes", ())
    return found + [f"{name}: {note}" for name, fit in summary["inputs"].items() for note in fits.notes(fit)]


def _job_folder(sweep: str, job: str) -> str:
    return job if "://" in job else f"{sweep}/{job}"


def _of_analysis(summary: Summary, level: str) -> list[Table]:
    plans = decision.gathered(summary, "plan")
    if decision.is_comparison(summary):
        rows = decision.by_output(decision.as_jobs(summary, "results"), None)
        first = [*decision.tables(summary, level), *intervals.tables(rows, level)[:1]]
        return [*first, *advice.tables(decision.gathered(summary, "decision"), plans), *fits.tables(summary)]
    main, *others = intervals.tables(summary["results"], level)
    advised = advice.tables(summary["results"], plans)
    return [main, decision.target_table(summary), *others, *advised, *fits.tables(summary)]


def tables(summary: Summary) -> list[Table]:
    """The tables of any summary, the main one first."""
    if summary["kind"] == "fit":
        return fits.tables(summary)
    levels = {study["level"] for study in decision.studies(summary)}
    level = f"{percent(levels.pop())} " if len(levels) == 1 else ""
    if summary.get("of", summary["kind"]) == "analyze":
        found = _of_analysis(summary, level)
    elif decision.is_comparison(summary):
        found = decision.performance_tables(summary, level)
    else:
        found = [*performance.tables(summary["results"], level), decision.target_table(summary)]
    return [one for one in found if one.rows]


def render(summary: Summary, folder: str) -> str:
    """All of a result, for a terminal."""
    parts = [
        "\n".join([cell(headline(summary)), *(f"Warning: {cell(warning)}" for warning in warnings(summary))]),
        "\n".join(map(cell, decision.grounds(summary))),
        cell(advice.sentences(summary)),
        *(one.text() for one in tables(summary)),
        "\n".join(f"Note: {cell(note)}" for note in notes(summary, folder)),
        # The tables of many scenarios push the decision off the screen.
        cell(headline(summary)) if len(summary.get("scenarios", ())) > decision.CROWDED else "",
        f"Results: {folder}",
    ]
    return "\n\n".join(filter(None, parts))
