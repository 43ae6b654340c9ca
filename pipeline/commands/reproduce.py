"""`reproduce`: the published tables, beside ours."""

from argparse import Namespace
from typing import Any, get_args

from pipeline.config import overrides
from pipeline.config.typed import refuse_unknown
from pipeline.engine.folders import HOME
from pipeline.presentation import reproduction as text
from pipeline.presentation.display import DISPLAY
from pipeline.presentation.report import reproduction as figures
from pipeline.presentation.report.export import write_figures
from pipeline.reproduce.comparison import Comparison, Jobs
from pipeline.reproduce.plan import Scale
from pipeline.reproduce.printed import PAPERS
from pipeline.reproduce.rebuild import JSON, rebuild
from pipeline.store.folder import Folder
from sim.errors import BadInput, suggestion

MARKDOWN = "reproduction.md"
_STUDY_KEYS = ("seed", "executor", "executor.cpus", "executor.address")


def _chosen(key: str, value: Any, known: tuple[str, ...]) -> Any:
    if value not in known:
        raise BadInput(f"unknown {key} {value}; {suggestion(value, known)}")
    return value


def write_page(folder: Folder, tables: list[Comparison], jobs: dict[str, Jobs]) -> None:
    """The tables as Markdown, with the figures of the paper that has some."""
    drawn = write_figures(folder, figures.figures(jobs[figures.PLAN], tables)) if figures.PLAN in jobs else []
    folder.write(MARKDOWN, text.as_page(tables, drawn).encode())


def main(arguments: Namespace) -> str:
    given = overrides.parse(arguments.words, multirun=True)
    for key in given.swept:
        hint = "write paper=[a,b] for several" if key == "paper" else "give one"
        raise BadInput(f"{key} has several values; {hint}")
    keys = given.values
    refuse_unknown([*keys, *(f"~{key}" for key in given.removed)], ["paper", "scale", "out", *_STUDY_KEYS])
    scale = _chosen("scale", keys.pop("scale", "quick"), get_args(Scale))
    named = keys.pop("paper", list(PAPERS))
    papers = {_chosen("paper", name, PAPERS) for name in (named if named and isinstance(named, list) else [named])}
    out = keys.pop("out", None)
    folder = Folder.at(f"{HOME}/reproduction-{scale}" if out is None else str(out))
    tables, jobs = rebuild([name for name in PAPERS if name in papers], scale, folder, keys, DISPLAY)
    write_page(folder, tables, jobs)
    return f"{text.as_text(tables)}\n\nResults: {folder}, in {JSON} and {MARKDOWN}"
