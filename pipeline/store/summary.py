"""summary.json and the files beside it, which all follow from the shards."""

from contextlib import suppress
from typing import Any

from pipeline.store.folder import Folder, checksum
from pipeline.store.manifest import Manifest
from sim.errors import BadInput

NAME = "summary.json"
ESTIMATES = "estimates.parquet"
REPORT = "report.html"


def stored(folder: Folder) -> Any:
    """The content of summary.json, or None if it is gone or damaged."""
    with suppress(BadInput):
        return folder.read_json(NAME)
    return None


def current(folder: Folder, manifest: Manifest) -> dict[str, Any] | None:
    """The stored summary of a study, if it and the estimates are whole and answer to `manifest`."""
    with suppress(KeyError, TypeError):
        found = stored(folder)
        same = all(found[key] == manifest[key] for key in ("analysis", "name", "variables"))
        same = same and found["planned"] == manifest["macroreps"]
        if same and found["estimates_checksum"] == checksum(folder.read(ESTIMATES) or b""):
            return found
    return None


def discard(folder: Folder) -> None:
    for name in (NAME, ESTIMATES, REPORT):
        folder.remove(name)
