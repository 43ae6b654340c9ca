"""The function that Ray calls on a node.

This module travels by value, and imports nothing of macrorep's at its top. It runs before the node's own macrorep is
trusted, or even known to exist.
"""

import hashlib
import importlib
import importlib.metadata
import importlib.util
import os
import socket
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

_PACKAGES = ("macrorep", "sim", "pipeline")
_WORKER = "pipeline.executors.worker"
_NUMERICAL = ("numpy", "scipy", "numba")


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return "none"


def installation(root: Path) -> dict[str, str]:
    """What must be the same on every node, for the macrorep under `root`: its code, and the numerical packages."""
    files = [file for package in _PACKAGES for file in (root / package).rglob("*.py")]
    digest = hashlib.sha256()
    for file in sorted([*files, *(root / "conf").rglob("*.yaml")]):
        digest.update(file.relative_to(root).as_posix().encode() + file.read_bytes())
    return {"macrorep code": digest.hexdigest()[:10]} | {package: _version(package) for package in _NUMERICAL}


def _installed() -> str | None:
    """The folder that holds this node's own macrorep, if it has one."""
    specs = filter(None, map(importlib.util.find_spec, ("pipeline", "macrorep")))
    roots = [Path(spec.origin).parents[1] for spec in specs if spec.origin]
    return next((str(root) for root in roots if (root / "pipeline" / "executors").is_dir()), None)


def _import_macrorep(root: str, expected: dict[str, str] | None) -> str | None:
    """Import this node's macrorep, or else the driver's from `root`, unless that differs from what is `expected`."""
    # Ray puts the driver's folders first, where the user's own sim.py or queue.py would hide another.
    core = sys.modules["ray._private.worker"].global_worker.core_worker
    theirs = list(core.get_job_config().py_driver_sys_path)
    sys.path[:] = [entry for entry in sys.path if entry not in theirs] + theirs
    if expected:
        root = _installed() or root
        if not Path(root, "pipeline", "executors").is_dir():
            return "it has no macrorep; install it there"
        own = installation(Path(root))
        for name in [name for name, version in expected.items() if own[name] != version]:
            return f"it has {name} {own[name]} and this command has {expected[name]}; install the same on all nodes"
    for name in _PACKAGES:
        if spec := PathFinder.find_spec(name, [root]):
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])  # type: ignore[union-attr]
    importlib.import_module(_WORKER)
    return None


def _fault(root: str, expected: dict[str, str] | None) -> str | None:
    """Why this process cannot take part, if it cannot."""
    try:
        if _WORKER not in sys.modules:
            return _import_macrorep(root, expected)
    except Exception as error:
        return f"it cannot import macrorep ({error!r}); install it there"
    return None


class Entry:
    """`expected` is the driver's installation, or None on a private Ray. Workers there get the user's `home` back."""

    def __init__(self, root: str, expected: dict[str, str] | None, home: str | None) -> None:
        self._root, self._expected, self._home = root, expected, home

    def __call__(self, *request: Any) -> tuple[str, str, str | None, Any]:
        """This node's id and name, why it cannot take part, and else the task's result."""
        node = sys.modules["ray"].get_runtime_context().get_node_id(), socket.gethostname()
        if self._home:
            os.environ["HOME"] = self._home
        if fault := _fault(self._root, self._expected):
            return *node, fault, None
        worker = sys.modules[_WORKER]
        result = worker.serve(*request, on_cluster=self._expected is not None)
        return (*node, result.reason, None) if isinstance(result, worker.Unfit) else (*node, None, result)
