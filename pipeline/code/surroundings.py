"""Lets a user's function run as it would in a Python of its own, and sees what it uses.

Inside its surroundings the process has the function's working folder, import path and modules, and what is printed goes
to standard error. Outside, the caller has its own back.
"""

import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, TypeVar

from pipeline.code import facts, modules, numba_cache, printing
from pipeline.code.facts import Fact
from pipeline.code.importer import Alias, Importer
from pipeline.code.ownership import STANDARD_LIBRARY, is_users_code, prefixes
from pipeline.code.place import Place
from pipeline.code.snapshot import Snapshot
from pipeline.code.watch import Watch

T = TypeVar("T")


class _Finder:
    """A function, in the form that `sys.meta_path` takes."""

    def __init__(self, find: Callable[[str], ModuleSpec | None]) -> None:
        self._find = find

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return self._find(name)


def _importing_file() -> str:
    """The file whose import a finder is being asked about."""
    frame: Any = sys._getframe(3)
    while frame.f_back and "importlib" in frame.f_code.co_filename:
        frame = frame.f_back
    return frame.f_code.co_filename


class Surroundings:
    """Those of one function. `imports` are the top-level modules that its code names.

    `mirror` is the folder that stands for the file system's root, where the user's files were brought from elsewhere.
    `read_at_import` maps each of the user's files that the function's import read to its digest.
    """

    current: ClassVar["Surroundings | None"] = None

    def __init__(self, key: str, place: Place, snapshot: Snapshot | None, imports: Iterable[str], mirror: str) -> None:
        self.mirror = mirror
        self.folders = [mirror + folder for folder in place.folders]
        self.importer = Importer(snapshot, mirror + snapshot.root, key) if snapshot else None
        self.watch = Watch(prefixes(mirror + folder for folder in (place.base, *place.paths)))
        self.read_at_import: dict[str, str] | None = None
        self._paths = [mirror + folder for folder in place.paths]
        self._last_paths = [mirror + folder for folder in place.last_paths]
        self._modules: dict[str, ModuleType] = {}
        self._callers: dict[str, ModuleType] = {}
        self._imports = set(imports)
        self._examined: set[str] = set()

    def is_outdated(self) -> bool:
        """Whether a file that the function has used has changed since, so that what it holds in memory may be old."""
        used = facts.dependencies(self.watch.facts)
        return any(facts.now(fact) != fact.value for fact in used if fact.kind != "package")

    @property
    def seen(self) -> int:
        """A count that grows whenever `facts` does."""
        return len(self.watch.facts) + len(self._imports)

    def facts(self) -> set[Fact]:
        """All that the function has been seen to use in this process."""
        seen = self.watch.facts
        sources = {fact.name for fact in seen if fact.kind == "file" and fact.name.endswith(".py")}
        for path in sources - self._examined:
            self._examined.add(path)
            with suppress(OSError):
                self._imports |= facts.imported_by(Path(path).read_bytes())
        if new := self._imports - self._examined:
            self._examined |= new
            own = {part.removesuffix(".py") for path in sources for part in Path(path).parts[-2:]}
            seen |= facts.package_facts(new, own)
        return {fact._replace(name=fact.name.removeprefix(self.mirror)) for fact in seen}

    def _find_first(self, name: str) -> ModuleSpec | None:
        numba_cache.divert(_numba_freshness)
        if self.watch.on and "." not in name and is_users_code(_importing_file()):
            self._imports.add(name)
        return self.importer.alias(name) if self.importer else None

    def _find_last(self, name: str) -> ModuleSpec | None:
        """The caller may hold a module that no path leads to."""
        if name not in self._callers:
            return None
        return ModuleSpec(name, Alias(lambda: self._callers[name]))  # type: ignore[arg-type]

    @contextmanager
    def _own_imports(self) -> Iterator[None]:
        before, finders = list(sys.path), (_Finder(self._find_first), _Finder(self._find_last))
        standard = [
            entry for entry in before if f"{entry}{os.sep}".startswith(STANDARD_LIBRARY) and "-packages" not in entry
        ]
        callers = modules.callers_path()
        given = list(dict.fromkeys([*standard, *self._paths, *callers, *self._last_paths]))
        sys.path[:] = given
        sys.meta_path[:] = [finders[0], *sys.meta_path, finders[1]]
        self._callers = modules.take_users()
        sys.modules.update(self._modules)
        try:
            yield
        finally:
            self._modules = modules.take_users()
            sys.modules.update(self._callers)
            sys.meta_path[:] = [finder for finder in sys.meta_path if finder not in finders]
            self._paths[:0] = [entry for entry in sys.path if entry not in given]
            sys.path[:] = before

    def _go_to(self, folder: str) -> bool:
        """A worker on another machine may have no such folder."""
        with suppress(OSError):
            os.chdir(folder)
            return True
        return False

    @contextmanager
    def entered(self) -> Iterator[None]:
        if Surroundings.current is self:
            yield
            return
        before = Surroundings.current, Watch.active, sys.argv
        with ExitStack() as stack:
            stack.enter_context(printing.to_standard_error())
            stack.enter_context(self._own_imports())
            with suppress(OSError):
                stack.callback(self._go_to, str(Path.cwd()))
            self._go_to(self.folders[0])
            numba_cache.divert(_numba_freshness)
            self.watch.strangers = {thread.ident for thread in threading.enumerate()} - {threading.get_ident()}
            # A model that parses its command line gets its defaults, and not macrorep's arguments.
            Surroundings.current, Watch.active, sys.argv = self, self.watch, sys.argv[:1]
            try:
                yield
            finally:
                Surroundings.current, Watch.active, sys.argv = before

    def try_elsewhere(self, attempt: Callable[[], T], error: OSError) -> T:
        """After `error`, try the other working folders, and stay in the first where `attempt` finds its files."""
        for folder in self.folders[1:]:
            if self._go_to(folder):
                with suppress(Exception):
                    result = attempt()
                    self.folders.remove(folder)
                    self.folders.insert(0, folder)
                    return result
        self._go_to(self.folders[0])
        raise error

    def _import(self, name: str) -> ModuleType:
        try:
            with self.watch.watching():
                return self.importer.load(name) if self.importer else importlib.import_module(name)
        finally:
            self.watch.settle()

    def load(self, name: str) -> ModuleType:
        """The function's module."""
        if self.importer and (module := self.importer.loaded(name)):
            return module
        importlib.invalidate_caches()
        with self.entered():
            try:
                module = self._import(name)
            except OSError as error:
                module = self.try_elsewhere(lambda: self._import(name), error)
        if self.read_at_import is None:
            used = facts.dependencies(self.watch.facts)
            self.read_at_import = {fact.name: fact.value for fact in used if fact.kind == "file" and fact.value}
        return module

    def modules(self) -> list[ModuleType]:
        """The user's modules that the function has imported."""
        return [*self._modules.values(), *(self.importer.modules() if self.importer else ())]


def _numba_freshness(function: Any) -> numba_cache.Freshness | None:
    """What a compiled function of the user's may rest on: the code and the files that its model has used so far."""
    inside, module = Surroundings.current, function.__module__ or ""
    if inside is None or not is_users_code(function.__code__.co_filename):
        return None
    watch, package = inside.watch, inside.importer.package if inside.importer else modules.PRIVATE
    return lambda: facts.text_digest([package, module, watch.contents_seen()])
