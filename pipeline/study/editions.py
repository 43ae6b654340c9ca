"""Keeps apart, in one folder, the runs that different definitions made.

A manifest records the version of each definition behind its numbers. When one changes, the runs that rest on it start a
new *edition*: they are stored under new names, beside the old ones. An edition has no part in the random numbers, so
the results are those of a new folder.
"""

from typing import Any

from pipeline.store import manifest as manifests
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from sim.protocol import Request

_EVERY_METHOD = "*"
_NUMERICAL = ("numpy", "scipy", "numba")


def current(manifest: Manifest, method: str) -> int:
    """The edition of the runs that are now stored under `method`, counted from 1."""
    return 1 + manifest["editions"].get(_EVERY_METHOD, 0) + manifest["editions"].get(method, 0)


def in_edition(request: Request, edition: int) -> str:
    """The name in the column `model` of the request's runs of that edition."""
    name = f"{request.arm};scenario={request.scenario}" if request.scenario else request.arm
    return f"{name};edition={edition}" if edition > 1 else name


def stored_arm(manifest: Manifest, request: Request) -> str:
    """The request's name in the column `model`."""
    return in_edition(request, current(manifest, request.method))


def split(stored_name: str) -> tuple[str, int]:
    """A name in the column `model` without its edition, and the edition."""
    name, _, edition = stored_name.partition(";edition=")
    return name, int(edition or 1)


def changed(stored: Manifest, wanted: Manifest) -> list[str]:
    """The definitions that the folder has seen in another version."""
    had = stored["definitions"]
    return [name for name, version in wanted["definitions"].items() if had.get(name, version) != version]


def carried_over(stored: Manifest | None, wanted: Manifest) -> Manifest:
    """`wanted`, with all that the folder must remember of earlier commands."""
    if stored is None:
        return wanted
    editions, corrected = dict(stored["editions"]), changed(stored, wanted)
    for scope in {name.removeprefix("method.") if name.startswith("method.") else _EVERY_METHOD for name in corrected}:
        editions[scope] = editions.get(scope, 0) + 1
    kept = {key: stored[key] | wanted[key] for key in ("parts", "definitions")}
    kept |= {key: stored[key] for key in ("versions", "later_versions", "recomputed", "inversion") if key in stored}
    if corrected:
        kept["recomputed"] = sorted({*stored.get("recomputed", ()), *corrected})
    if editions:
        # A definition may come back, as when an edit is undone. Its earlier estimates rest on another edition's runs.
        kept["analysis"] = manifests.digest([wanted["analysis"], editions])
    return wanted | kept | {"editions": editions}


def with_our_versions(manifest: Manifest) -> dict[str, Any]:
    """The fields to set in a manifest before this process adds to its folder."""
    ours, later = manifests.versions(), manifest.get("later_versions", [])
    return {} if ours in [manifest["versions"], *later] else {"later_versions": [*later, ours]}


def _recomputed(names: list[str]) -> str:
    return (
        f"The definition of {' and of '.join(names)} has changed since this folder's first runs, so what rests on it "
        "is recomputed. The earlier runs are kept, and do not count."
    )


def notices(folder: Folder, stored: Manifest | None, wanted: Manifest) -> list[str]:
    """What to tell the user who is about to have something recomputed."""
    corrected = changed(stored, wanted) if stored else []
    return [f"{folder}: {_recomputed(corrected)}"] if corrected else []


def notes(manifest: Manifest) -> list[str]:
    """What the folder's summary says of its editions."""
    return [_recomputed(manifest["recomputed"])] if "recomputed" in manifest else []


def warnings(manifest: Manifest) -> list[str]:
    """Whether the folder's results rest on several versions of a numerical package."""
    seen = [manifest["versions"], *manifest.get("later_versions", ())]
    each = {package: list(dict.fromkeys(versions[package] for versions in seen)) for package in _NUMERICAL}
    mixed = [f"{package} {' and '.join(versions)}" for package, versions in each.items() if len(versions) > 1]
    if not mixed:
        return []
    return [
        f"This folder's results were made under {', and '.join(mixed)}, whose random numbers may differ. "
        "To have them from one version, give a new name or out."
    ]
