"""Chooses the folder of each study, so that the same command finds the same one."""

import itertools
import os
import re
from collections.abc import Mapping
from typing import Any

from pipeline.store import manifest
from pipeline.store.folder import Folder
from pipeline.study.identity import manifest_of
from pipeline.study.study import Study
from sim.errors import BadInput

HOME = "outputs"


def slug(text: Any) -> str:
    """`text` as the name of a file."""
    return re.sub(r"[^\w.+-]+", "_", str(text)).strip("._")[:60] or "study"


def label(swept: Mapping[str, Any]) -> str:
    """The folder of one job in a sweep. A digest stands for whatever a file's name cannot hold."""
    exact = [f"{key}-{value}" for key, value in swept.items()]
    name = "_".join(map(slug, exact))
    safe = name == "_".join(exact) and len(name) < 150
    return name if safe else f"{name[:100]}-{manifest.digest(exact)}"


def relative(folder: Folder, start: Folder) -> str:
    return os.path.relpath(folder.path, start.path) if folder.bucket == start.bucket else str(folder)


def given(study: Study, folder: Folder) -> Folder:
    """`folder`, unless it holds something that `study` cannot add to."""
    stored = manifest.for_writing(folder, study.kind)
    if difference := stored and manifest.conflict(stored, manifest_of(study)):
        raise BadInput(f"{folder} holds another study: {difference}; give another out")
    return folder


def found(study: Study, home: Folder, taken: set[Folder]) -> Folder:
    """The first folder of the study's name and fingerprints that it can add to and that is not `taken`."""
    wanted = manifest_of(study)
    stem, fingerprints = slug(study.config.name), wanted["fingerprints"]
    # Format 1 named a folder for its sizes too.
    name = f"{stem}-{manifest.digest([study.kind, fingerprints | wanted['sizes']])}"
    if manifest.read(home / name) is None:
        name = f"{stem}-{manifest.digest([study.kind, fingerprints])}"
    for number in itertools.count(1):
        folder = home / (name if number == 1 else f"{name}-{number}")
        if folder not in taken:
            stored = manifest.for_writing(folder, study.kind)
            if not (stored and manifest.conflict(stored, wanted)):
                break
    taken.add(folder)
    return folder
