"""manifest.json: what a folder holds, and whether a study may add to it."""

import hashlib
import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

from macrorep import __version__
from pipeline.store.folder import Folder
from pipeline.store.schemas import FORMAT
from sim.errors import BadInput

NAME = "manifest.json"
SIZES = ("draws", "reps", "budget")

Manifest = dict[str, Any]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


@cache
def versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "numba", "pyarrow", "ray")
    return {"python": platform.python_version(), "macrorep": __version__} | {name: version(name) for name in packages}


def new(kind: str, **fields: Any) -> Manifest:
    return {"format_version": FORMAT, "kind": kind, "versions": versions(), **fields}


def _from_format_1(manifest: Manifest) -> Manifest:
    """Format 1 had the sizes among the fingerprints and parts, and the first version of every definition."""
    if manifest.get("kind") not in ("run", "analyze"):
        return manifest
    fingerprints, parts = dict(manifest["fingerprints"]), dict(manifest["parts"])
    sizes = {key: fingerprints.pop(key) for key in SIZES}
    methods = [name for name in parts if name.startswith("method.")]
    for name in methods:
        parts[name] = {key: value for key, value in parts[name].items() if key not in SIZES}
    definitions = dict.fromkeys([*methods, *(f"inputs.{name}" for name in fingerprints["inputs"]), "streams"], 1)
    moved = {"fingerprints": fingerprints, "parts": parts, "sizes": sizes}
    return manifest | moved | {"definitions": definitions, "editions": {}, "inversion": False}


def read(folder: Folder) -> Manifest | None:
    manifest = folder.read_json(NAME)
    if manifest is None:
        return None
    if not isinstance(manifest, dict) or not isinstance(manifest.get("format_version"), int):
        raise BadInput(f"{folder}/{NAME} is not a macrorep manifest; use another folder")
    if manifest["format_version"] > FORMAT:
        found = manifest["format_version"]
        raise BadInput(f"{folder} has format {found}, and this macrorep reads up to {FORMAT}; upgrade macrorep")
    return _from_format_1(manifest) if manifest["format_version"] == 1 else manifest


def require(folder: Folder) -> Manifest:
    if (manifest := read(folder)) is None:
        raise BadInput(f"{folder} is not a result folder, as it has no {NAME}; give the folder that a study printed")
    return manifest


def for_writing(folder: Folder, kind: str) -> Manifest | None:
    """The manifest of a folder that results of `kind` may go to, or None if the folder is new."""
    manifest = read(folder)
    if manifest and manifest["kind"] != kind:
        raise BadInput(f"{folder} holds the results of {manifest['kind']}, not of {kind}; give another out")
    if not folder.bucket and manifest is None and folder.filesystem.get_file_info(folder.path).is_file:
        raise BadInput(f"out: {folder} is a file; give a folder")
    ours = {"config.yaml", "summary.json", "estimates.parquet", "report.html", "data", "draws", "runs"}
    if manifest is None and (theirs := ours.intersection(folder.names())):
        raise BadInput(f"{folder} has its own {min(theirs)} and no {NAME}; give a new or empty folder as out")
    return manifest


def difference(stored: Any, wanted: Any, key: str = "") -> str | None:
    """The first setting that differs, in words."""
    if isinstance(stored, Mapping) and isinstance(wanted, Mapping):
        names = sorted(stored.keys() | wanted.keys())
        found = (difference(stored.get(name), wanted.get(name), f"{key}.{name}" if key else name) for name in names)
        return next(filter(None, found), None)
    return None if stored == wanted else f"{key} is {json.dumps(stored)} there and {json.dumps(wanted)} here"


def conflict(stored: Manifest, wanted: Manifest) -> str | None:
    """Why the two cannot share a folder. Parts, such as methods, clash only if both have them."""
    shared = stored["parts"].keys() & wanted["parts"].keys()
    return difference(
        stored["fingerprints"] | {name: stored["parts"][name] for name in shared},
        wanted["fingerprints"] | {name: wanted["parts"][name] for name in shared},
    )
