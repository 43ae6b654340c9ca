"""A function given as an object, as from a notebook: its fingerprint, and its bytes for the workers."""

import dis
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from pipeline.code.ownership import is_users_code
from sim.errors import BadInput

_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl", "__doc__"}


def _is_users(module: str | None) -> bool:
    if module in sys.builtin_module_names:
        return False
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    # Macrorep's own `sim` defines nothing, so what comes from a module of that name is the user's.
    return module in ("__main__", "sim") or file is None or is_users_code(file)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Walk:
    """Hashes what a function does: its code, and the values, functions and classes that it refers to.

    A pickle would not do, since it holds line numbers and cell names that change from one kernel to the next.
    """

    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self.seen: dict[int, Any] = {}
        self.modules: set[str] = set()
        self.imported: set[str] = set()

    def _parts(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            self.imported |= {step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME"}
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, ModuleType):
            file = getattr(value, "__file__", None)
            if not file or not _is_users(value.__name__):
                self.imported.add(value.__name__)
                return value.__name__
            self.modules.add(value.__name__)
            return Path(file).read_bytes(), [
                v for v in vars(value).values() if isinstance(v, ModuleType) or callable(v)
            ]
        if inspect.isfunction(value) or inspect.isclass(value):
            if not _is_users(value.__module__):
                self.imported.add(value.__module__)
                return value.__module__, value.__qualname__
            self.modules.add(value.__module__)
            if inspect.isclass(value):
                return value.__bases__, {key: item for key, item in vars(value).items() if key not in _BOOKKEEPING}
            used = [value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__]
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            return value.__code__, value.__defaults__, value.__kwdefaults__, used, cells
        if isinstance(value, functools.partial):
            return value.func, value.args, value.keywords
        if inspect.ismethod(value):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return value.fget, value.fset
        if hasattr(value, "__wrapped__"):
            return (value.__wrapped__,)
        if _is_users(type(value).__module__) and hasattr(value, "__dict__"):
            return type(value), vars(value)
        return cloudpickle.dumps(value)

    def add(self, value: Any) -> None:
        if value is None or isinstance(value, str | bytes | int | float | complex):
            self.hash.update(repr(value).encode() + b",")
        elif isinstance(value, tuple):
            self.hash.update(b"(")
            for item in value:
                self.add(item)
            self.hash.update(b")")
        elif id(value) not in self.seen:
            self.seen[id(value)] = value
            if isinstance(value, set | frozenset):
                self.add(tuple(sorted(value, key=repr)))
            elif isinstance(value, dict | list):
                self.add(tuple(value.items() if isinstance(value, dict) else value))
            else:
                self.add(self._parts(value))


def capture(value: Any) -> tuple[bytes, str]:
    """The pickle and the fingerprint of `value`. The user's own modules travel inside the pickle."""
    walk, registered = _Walk(), []
    try:
        walk.add(value)
        for name in (walk.modules & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            registered.append(sys.modules[name])
        return cloudpickle.dumps(value), walk.hash.hexdigest()[:16]
    except Exception as error:
        raise BadInput(
            f"it cannot be sent to workers ({error}); put it in a file and name it as file.py:function"
        ) from None
    finally:
        for module in registered:
            cloudpickle.unregister_pickle_by_value(module)


def contents(function: Any) -> tuple[set[str], set[str]]:
    """The top-level modules that `function` uses and does not carry with it, and the strings in its code."""
    walk = _Walk()
    walk.add(function)
    codes = [value for value in walk.seen.values() if isinstance(value, CodeType)]
    strings = {constant for code in codes for constant in code.co_consts if isinstance(constant, str)}
    return {name.partition(".")[0] for name in walk.imported}, strings
