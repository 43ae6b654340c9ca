"""Lets macrorep import its own `sim` and `pipeline` in a program that has modules of those names."""

import importlib.util
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("sim", "pipeline")

_set_aside: dict[str, ModuleType] = {}
"""Macrorep's modules, while the caller's have their names."""


class _OwnFinder:
    """Finds macrorep's two packages, whatever comes before them on the path."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in _PACKAGES else None


def _is_hidden(package: str) -> bool:
    """Whether an import of `package` would give something else than macrorep's."""
    if package in sys.modules:
        origin = getattr(sys.modules[package], "__file__", None)
    else:
        origin = getattr(importlib.util.find_spec(package), "origin", None)
    return origin is None or Path(origin).resolve() != _ROOT / package / "__init__.py"


def _take(modules: dict[str, ModuleType], packages: Collection[str]) -> dict[str, ModuleType]:
    return {name: modules.pop(name) for name in list(modules) if name.partition(".")[0] in packages}


@contextmanager
def own_modules() -> Iterator[None]:
    """Inside, `sim` and `pipeline` are macrorep's. Outside, they are whatever the caller's imports would find."""
    hidden = [package for package in _PACKAGES if _is_hidden(package)]
    if not hidden:
        yield
        return
    theirs = _take(sys.modules, hidden)
    sys.modules.update(_take(_set_aside, hidden))
    sys.meta_path.insert(0, _OwnFinder)
    try:
        yield
    finally:
        sys.meta_path.remove(_OwnFinder)
        _set_aside.update(_take(sys.modules, hidden))
        sys.modules.update(theirs)
