"""model/ in a study's folder: what its runs were seen to use, and what the checks of the model found.

Which files a model reads shows only once it runs, so this completes the fingerprint in the manifest. A task writes what
is new to it before it writes its runs.
"""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pipeline.code import facts as fact_checks
from pipeline.code.facts import Fact
from pipeline.store.folder import Folder, checksum
from pipeline.study.study import Study
from sim.inputs.groups import split

_FOLDER = "model"
_OF_PATHS = ("file", "listing", "written")


def _anchors(study: Study) -> list[str]:
    """The study's folder, the model's, and its working folder. The files that it uses are taken to move with these."""
    if (function := study.model.function) is None:
        return []
    place = function.place
    return [place.base, place.paths[0] if place.paths else place.base, place.folders[0]]


def write(folder: Folder, study: Study, facts: Iterable[Fact]) -> None:
    content = json.dumps({"anchors": _anchors(study), "facts": sorted(facts)}).encode()
    folder.write(f"{_FOLDER}/{checksum(content)}.json", content)


def _parts(folder: Folder) -> Iterator[Any]:
    """The content of each file, or None for one that is damaged."""
    for name in folder.names(_FOLDER):
        if name.endswith(".json") and not name.startswith("."):
            content = folder.read(f"{_FOLDER}/{name}") or b""
            yield json.loads(content) if name == f"{checksum(content)}.json" else None


def _relocated(fact: Fact, then: list[str], now: list[str]) -> list[Fact]:
    """`fact` for each path that may now be meant, if the project or the working folder has moved."""
    if fact.kind not in _OF_PATHS or then == now:
        return [fact]
    paths = {os.path.normpath(Path(new, os.path.relpath(fact.name, old))) for old, new in zip(then, now, strict=False)}
    found = [fact._replace(name=path) for path in paths]
    return [one for one in found if not one.value or fact_checks.now(one)] or [fact]


def read(folder: Folder, study: Study) -> set[Fact]:
    found, now = set(), _anchors(study)
    for part in _parts(folder):
        if part is None:
            found.add(Fact("damaged", _FOLDER))
        else:
            found |= {one for fact in part["facts"] for one in _relocated(Fact(*fact), part["anchors"], now)}
    return found


def is_missing(folder: Folder) -> bool:
    """Format 1 had no such record."""
    return not folder.names(_FOLDER)


def base(folder: Folder) -> Path | None:
    """The study's folder when its runs were made, if that is still there."""
    bases = [Path(part["anchors"][0]) for part in _parts(folder) if part and part["anchors"]]
    return next((one for one in bases if one.is_dir()), None)


def of_new_runs(study: Study) -> set[Fact]:
    """What holds for any run that the study makes."""
    found = {Fact("watched", "")} if study.model.function else set()
    if study.config.outputs:
        found.add(Fact("picked", json.dumps(sorted(study.config.outputs))))
    return found


def _changed(facts: set[Fact]) -> list[Fact]:
    return [fact for fact in fact_checks.dependencies(facts) if fact_checks.now(fact) != fact.value]


def conflict(folder: Folder, study: Study) -> str | None:
    """Why the folder's runs are not those that the model would make now."""
    facts = read(folder, study)
    if Fact("damaged", _FOLDER) in facts:
        return f"a file in {_FOLDER}/, which says what its runs rest on, is damaged"
    for fact in _changed(facts):
        if fact.kind == "package":
            return f"its runs used {fact.name} {fact.value}, and this is {fact_checks.now(fact) or 'not installed'}"
        return f"{fact.name}, which the model uses, has changed since its runs were made"
    for kept in [json.loads(fact.name) for fact in facts if fact.kind == "picked"]:
        if not study.config.outputs or not set(study.config.outputs) <= set(kept):
            return f"its runs kept only the outputs {', '.join(kept)}"
    return None


def changes_meanwhile(facts: set[Fact], study: Study) -> set[Fact]:
    """The present state of the data files that have changed since a run read them. A cluster's node cannot tell."""
    if study.model.function is None or study.model.function.bundle:
        return set()
    files = [fact for fact in _changed(facts) if fact.kind == "file" and not fact.name.endswith(".py")]
    return {fact._replace(value=fact_checks.now(fact)) for fact in files}


def _unread(facts: set[Fact], study: Study) -> list[str]:
    """An input that is split into groups counts as read if any of them is."""
    if Fact("watched", "") not in facts:
        return []
    read = {split(fact.name)[0] for fact in facts if fact.kind == "read"}
    return [name for name in dict.fromkeys(split(name)[0] for name in study.inputs) if name not in read]


def warnings(facts: set[Fact], study: Study) -> list[str]:
    found = [
        f"The model was given the input {name}, but no run read {name}, so the answer owes nothing to it. "
        f"Take its values from inputs[{name!r}], or remove it from the study."
        for name in _unread(facts, study)
    ]
    counting = ("", *study.config.outputs) if study.config.outputs else None
    unrepeated = sorted(f for f in facts if f.kind == "unrepeated" and (counting is None or f.name in counting))
    found += [fact.value for fact in unrepeated[:1]]
    found += {fact.name: fact.value for fact in sorted(facts) if fact.kind == "warning"}.values()
    versions = Counter(fact.name for fact in fact_checks.dependencies(facts) if fact.kind == "file")
    return found + [
        f"{name} changed while the study ran, so its runs may have used different versions. Run the command again."
        for name, count in versions.items()
        if count > 1
    ]


def notes(facts: set[Fact], study: Study) -> list[str]:
    labels = [] if study.config.outputs else sorted(fact.name for fact in facts if fact.kind == "label")
    return [f"The model's text is left out of the outputs: {', '.join(labels)}."] if labels else []
