"""Chooses the folder of each study, so that the same command finds the same one."""

import itertools
import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from pipeline.config.hydra_keys import SUBDIR
from pipeline.store import manifest
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from pipeline.study import model_record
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


def _conflict(study: Study, folder: Folder, stored: Manifest, wanted: Manifest) -> str | None:
    """Why `study` cannot add to the folder: its settings differ, or something that its model uses has changed."""
    return manifest.conflict(stored, wanted) or model_record.conflict(folder, study)


def given(study: Study, folder: Folder) -> Folder:
    """`folder`, unless it holds something that `study` cannot add to."""
    stored = manifest.for_writing(folder, study.kind)
    if difference := stored and _conflict(study, folder, stored, manifest_of(study)):
        raise BadInput(f"{folder} holds another study: {difference}; give another out")
    return folder


def of_jobs(studies: list[Study]) -> tuple[list[Folder], Folder | None]:
    """The folders of a sweep's jobs that have an `out`, and the sweep's own if they name one.

    Jobs that share an `out` lie in it, each under its label.
    """
    parts = [str(study.config.out).partition(SUBDIR) for study in studies]
    outs = [Folder.at(top) / subdir for top, _, subdir in parts]
    tops, counts = {Folder.at(top) for top, _, _ in parts}, Counter(outs)
    own = [
        given(study, out / label(study.swept) if counts[out] > 1 or {out} == tops else out)
        for study, out in zip(studies, outs, strict=True)
    ]
    return own, tops.pop() if len(tops) == 1 else None


def common_parent(folders: list[Folder]) -> Folder:
    """The nearest folder that holds them all, or else the first one's parent."""
    first = folders[0] / ".."
    with suppress(ValueError):
        shared = Path(os.path.commonpath([(folder / "..").path for folder in folders]))
        if shared != shared.parent and all(folder.bucket == first.bucket for folder in folders):
            return Folder(shared.as_posix() if first.bucket else str(shared), first.bucket)
    return first


def _has_lost_its_name(stored: Manifest) -> bool:
    """Whether the study was named for the path of a file that is no longer there."""
    if "named_after" in stored or stored["format_version"] > 1:
        return bool(stored.get("named_after")) and not Path(stored["named_after"]).exists()
    model = Path(stored["model"].rpartition(":")[0])
    return stored["name"] in model.parts and not model.exists()


class Home:
    """The folder in which studies with no `out` get theirs. No two studies of a command get the same."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self._taken = folder, set[Folder]()

    @cached_property
    def _by_digest(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self.folder.names():
            if match := re.fullmatch(r".*-([0-9a-f]{10})(-\d+)?", name):
                found[match[1]].append(name)
        return found

    def _renamed(self, study: Study, wanted: Manifest, digests: list[str]) -> Folder | None:
        """The folder that the study had before its file or its project was renamed."""
        for folder in [self.folder / name for digest in digests for name in self._by_digest.get(digest, ())]:
            with suppress(BadInput):
                stored = None if folder in self._taken else manifest.read(folder)
                fits = stored and stored["kind"] == wanted["kind"] and not _conflict(study, folder, stored, wanted)
                if stored and fits and (stored["name"] == wanted["name"] or _has_lost_its_name(stored)):
                    return folder
        return None

    def _named(self, study: Study, wanted: Manifest, name: str) -> Folder:
        """The first folder of this name that the study can add to."""
        for number in itertools.count(1):
            folder = self.folder / (name if number == 1 else f"{name}-{number}")
            if folder not in self._taken:
                stored = manifest.for_writing(folder, wanted["kind"])
                if not (stored and _conflict(study, folder, stored, wanted)):
                    break
        return folder

    def found(self, study: Study) -> Folder:
        """The folder of the study's name and fingerprints."""
        wanted, stem = manifest_of(study), slug(study.config.name)
        # Format 1 named a folder for its sizes too.
        fingerprints = wanted["fingerprints"]
        digests = [manifest.digest([study.kind, keys]) for keys in (fingerprints | wanted["sizes"], fingerprints)]
        is_old = manifest.read(self.folder / f"{stem}-{digests[0]}") is not None
        folder = self._named(study, wanted, f"{stem}-{digests[0] if is_old else digests[1]}")
        if study.named_after and manifest.read(folder) is None:
            folder = self._renamed(study, wanted, digests) or folder
        self._taken.add(folder)
        return folder
