"""Gives a model's `@njit(cache=True)` functions a cache apart from the user's own.

Numba's cache names the function's module, which has a private name here, so the user's own script could not read it.
Numba also overlooks an edit to any other file than the function's, though it compiles their constants in.
"""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

Freshness = Callable[[], str]


class _Stamp:
    """Stands for `freshness()` when Numba compiles, which is after the model has read what the function relies on."""

    def __init__(self, freshness: Freshness) -> None:
        self._freshness = freshness

    def __eq__(self, other: object) -> bool:
        return other == self._freshness()

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (self._freshness(),)


@cache
def _last_resort() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="macrorep-numba-")


def _folder(name: str) -> str:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "macrorep", "numba", name)  # noqa: PTH111
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return str(Path(_last_resort().name, name))
    return str(folder)


def divert(freshness_of: Callable[[Any], Freshness | None]) -> None:
    """Once Numba is imported, take over the cache of each function for which `freshness_of` has an answer."""
    caching: Any = sys.modules.get("numba.core.caching")
    locators = getattr(getattr(caching, "CacheImpl", None), "_locator_classes", None)
    if not locators or locators[0].__module__ == __name__:
        return

    class Locator(caching._CacheLocator):
        def __init__(self, function: Any, file: str, freshness: Freshness) -> None:
            self._py_file, self._line, self._stamp = file, function.__code__.co_firstlineno, _Stamp(freshness)
            self._path = _folder(self.get_suitable_cache_subpath(file))

        def get_cache_path(self) -> str:
            return self._path

        def get_source_stamp(self) -> _Stamp:
            return self._stamp

        def get_disambiguator(self) -> str:
            return str(self._line)

        @classmethod
        def from_function(cls, function: Any, file: str) -> Any:
            freshness = freshness_of(function)
            return cls(function, file, freshness) if freshness else None

    locators.insert(0, Locator)
