"""A result and its sections as one HTML page."""

import re
import shlex
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from pipeline.presentation import advice, decision, text
from pipeline.presentation.report.canvas import UNDRAWABLE, Chart
from pipeline.presentation.report.section import Section
from pipeline.presentation.tables import Summary, Table, cell
from pipeline.presentation.words import count, swept
from pipeline.store.folder import Folder
from pipeline.store.summary import REPORT
from pipeline.stored import Stored

_NAMES = ("method", "output", "input", "baseline")
_REPLAY = re.compile(r"(.*: )(macrorep replay .*)", re.DOTALL)


def _printable(value: Any) -> Any:
    return value if isinstance(value, Markup) else cell(value)


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, finalize=_printable, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(
        files("pipeline.presentation.report").joinpath("page.html").read_text(encoding="utf-8")
    )


def _inline(chart: Chart) -> str:
    """The chart's <svg> element, in which Matplotlib has escaped all text, or else why there is none."""
    try:
        svg = chart.render("svg", titled=False).decode()
    except UNDRAWABLE as error:
        return f"These values cannot be drawn: {error}"
    # Every chart numbers its groups from 1, and a page's ids must differ.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]))


def _facts(summary: Summary) -> list[str]:
    if summary["kind"] == "fit":
        return ["fit", count(summary["n"], "value")]
    if summary["kind"] == "sweep":
        return [f"sweep of {summary['of']}", f"{summary['finished']:,} of {count(summary['planned'], 'job')}"]
    size = [f"N = {summary['finished']:,}"] if summary["kind"] == "run" else []
    if "scenarios" in summary:
        size.append(count(len(summary["scenarios"]), "scenario"))
    command = "compare" if summary.get("decision") else summary["kind"]
    return [command, str(summary["model"]).replace("\\", "/").rpartition("/")[2], *size]


def _note(note: str) -> tuple[str, str]:
    """A note's words, and the command that it ends with."""
    found = _REPLAY.fullmatch(note)
    return (found[1], found[2]) if found else (note, "")


def _links(folder: Folder, summary: Summary) -> list[tuple[str, str]]:
    """The label and relative address of each job's report."""
    jobs = [job for job in summary.get("jobs", ()) if "://" not in job["folder"]]
    written = [job for job in jobs if REPORT in folder.names(job["folder"])]
    return [(swept(job), quote(f"{job['folder']}/{REPORT}")) for job in written]


def _compact(table: Table) -> dict[str, Any]:
    """The table for a narrow screen: a name that all its rows share is given once, above it."""
    columns = dict(enumerate(zip(table.header, zip(*table.cells(), strict=True), strict=True)))
    shared = {i: f"{name}: {own[0]}" for i, (name, own) in columns.items() if name in _NAMES and len(set(own)) == 1}
    kept = [i for i in columns if i not in shared]
    return {
        "title": table.title,
        "shared": list(shared.values()),
        "header": [table.header[i] for i in kept],
        "numeric": [table.is_numeric(i) for i in kept],
        "rows": list(zip(*(columns[i][1] for i in kept), strict=True)),
    }


def html(folder: Folder, result: Stored, sections: Sequence[Section]) -> bytes:
    summary = result.summary
    page = _template().render(
        name=summary["name"],
        facts=_facts(summary),
        headline=text.headline(summary),
        warnings=text.warnings(summary),
        grounds=decision.grounds(summary),
        advice=advice.sentences(summary),
        notes=[_note(note) for note in text.notes(summary, result.folder)],
        sections=sections,
        inline=_inline,
        tables={one.name: _compact(one) for one in text.tables(summary)},
        links=_links(folder, summary),
        export=shlex.join(["macrorep", "report", result.folder]),
    )
    return page.encode()
