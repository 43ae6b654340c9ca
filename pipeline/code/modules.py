"""The user's own modules in `sys.modules`, which each model has to itself."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

from pipeline.code.importer import PRIVATE
from pipeline.code.ownership import is_users_code

_shared = {"__main__", "__mp_main__", "sitecustomize", "usercustomize", "macrorep", "sim", "pipeline"}
"""The names of modules that stay where they are. It grows, so that each installed one is looked at only once."""


def _location(module: ModuleType | None) -> str | None:
    """A module's file, or the folder of a namespace package."""
    attributes = getattr(module, "__dict__", {})
    folders = getattr(attributes.get("__path__"), "_path", None)
    found = attributes.get("__file__") or (f"{folders[0]}/" if folders else None)
    return found if isinstance(found, str) else None


def take_users() -> dict[str, ModuleType]:
    """Take the user's modules out of `sys.modules`. A package with compiled parts stays: it cannot be loaded twice."""
    found = {}
    for name in sys.modules.copy().keys() - _shared:
        location = _location(sys.modules.get(name))
        if not location or name.startswith(PRIVATE) or not is_users_code(location):
            _shared.add(name)
        elif location.endswith(tuple(EXTENSION_SUFFIXES)):
            _shared.update((name, name.partition(".")[0]))
        else:
            found[name] = location
    return {name: sys.modules.pop(name) for name in found if name.partition(".")[0] not in _shared}
