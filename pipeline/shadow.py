"""Lets macrorep import its own `sim` in a program that has a `sim.py` of its own."""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

_ROOT = str(Path(__file__).resolve().parents[1])
_ours: dict[str, ModuleType] = {}


def _take() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "sim"}


@contextmanager
def own_sim() -> Iterator[None]:
    """Inside, `sim` is macrorep's. Outside, it is whatever the caller's imports would find."""
    ours, found = PathFinder.find_spec("sim", [_ROOT]), importlib.util.find_spec("sim")
    if not ours or not ours.loader or (found and Path(found.origin or "").resolve() == Path(ours.origin or "")):
        yield
        return
    theirs = _take()
    sys.modules.update(_ours or {"sim": importlib.util.module_from_spec(ours)})
    try:
        yield
    finally:
        _ours.update(_take())
        sys.modules.update(theirs)
