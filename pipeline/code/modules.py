"""The user's own modules in `sys.modules`, which each model has to itself."""

import importlib.util
import sys
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from types import ModuleType

from pipeline.code.ownership import is_users_code

PRIVATE = "_macrorep_"
"""The start of the name of the package under which a snapshot is imported."""

_shared = {"__main__", "__mp_main__", "sitecustomize", "usercustomize", "macrorep", "sim", "pipeline"}
"""The names of modules that stay where they are. It grows, so that each installed one is looked at only once."""

_lent: set[str] = set()

_seen: dict[tuple[int, str], list[str]] = {}
"""The user's modules, by how many modules there were and which came last. Looking at all of them takes long."""


def lend(folder: str) -> None:
    """Let a function that is called outside its surroundings, such as a truth, import from its folder."""
    if folder not in sys.path:
        sys.path.append(folder)
        _lent.add(folder)


def callers_path() -> list[str]:
    """`sys.path` without the folders of other functions."""
    return [entry for entry in sys.path if entry not in _lent]


def installed(name: str) -> ModuleSpec | None:
    """The spec of a top-level module that the caller can import by itself."""
    before, sys.path[:] = list(sys.path), callers_path()
    try:
        return importlib.util.find_spec(name)
    finally:
        sys.path[:] = before


def _location(module: ModuleType | None) -> str | None:
    """A module's file, or the folder of a namespace package."""
    attributes = getattr(module, "__dict__", {})
    folders = getattr(attributes.get("__path__"), "_path", None)
    found = attributes.get("__file__") or (f"{folders[0]}/" if folders else None)
    return found if isinstance(found, str) else None


def _users() -> list[str]:
    """A package with compiled parts does not count, since it cannot be loaded twice."""
    found = []
    for name in sys.modules.copy().keys() - _shared:
        location = _location(sys.modules.get(name))
        if not location or name.startswith(PRIVATE) or not is_users_code(location):
            _shared.add(name)
        elif location.endswith(tuple(EXTENSION_SUFFIXES)):
            _shared.update((name, name.partition(".")[0]))
        else:
            found.append(name)
    return [name for name in found if name.partition(".")[0] not in _shared]


def take_users() -> dict[str, ModuleType]:
    """Take the user's modules out of `sys.modules`."""
    state = len(sys.modules), next(reversed(sys.modules))
    names = _seen.get(state)
    if names is None or not all(name in sys.modules for name in names):
        names = _seen[state] = _users()
    return {name: sys.modules.pop(name) for name in names}
