"""Finds the implementations in a package by their file names, so that no list is kept by hand."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType


@cache
def names(package: str) -> tuple[str, ...]:
    """The modules of `package`, but for the shared ones whose names start with an underscore."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return tuple(sorted(module.name for module in found if not module.name.startswith("_")))


def module(package: str, name: str) -> ModuleType:
    """The implementation called `name`."""
    return importlib.import_module(f"{package}.{name}")
