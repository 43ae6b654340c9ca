"""Runs the studies behind some papers' tables in one session, and stores the comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.engine import folders
from pipeline.engine.display import Display
from pipeline.engine.session import complete
from pipeline.reproduce import printed
from pipeline.reproduce.comparison import Comparison, Jobs, compare, with_evidence
from pipeline.reproduce.plan import PLANS, Scale
from pipeline.store.folder import Folder
from pipeline.store.schemas import FORMAT

JSON, STUDIES = "reproduction.json", "studies"


def rebuild(
    papers: Sequence[str], scale: Scale, folder: Folder, keys: Mapping[str, Any], display: Display
) -> tuple[list[Comparison], dict[str, Jobs]]:
    """The tables, and the jobs of each plan. `keys` are laid over every study."""
    layouts = [(paper, layout) for paper in map(printed.paper, papers) for layout in paper.tables]
    names = dict.fromkeys(layout.plan for _, layout in layouts)
    studies = {name: PLANS[name].studies(scale, {"report": False, **keys}) for name in names}
    results = dict(zip(names, complete(list(studies.values()), display, folder / STUDIES, "reproduce"), strict=True))
    jobs: dict[str, Jobs] = {
        name: list(zip(studies[name], result.jobs or [result], strict=True)) for name, result in results.items()
    }
    tables = with_evidence([compare(paper, layout, jobs[layout.plan]) for paper, layout in layouts])
    records = [record for table in tables for record in table.records()]
    folder.write_json(
        JSON,
        {
            "format_version": FORMAT,
            "scale": scale,
            "seed": next(iter(studies.values()))[0].config.seed,
            "cells": [record for record in records if record["verdict"]],
            "unjudged": [record for record in records if not record["verdict"]],
            "studies": {name: folders.relative(Folder.at(result.folder), folder) for name, result in results.items()},
        },
    )
    return tables, jobs
