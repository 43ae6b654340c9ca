"""Imports a snapshot under a private package name, so the user's `sim.py` and macrorep's `sim` can both be imported."""

import builtins
import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from importlib.readers import FileReader
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from pipeline.code.modules import PRIVATE
from pipeline.code.snapshot import Snapshot


class Alias:
    """A loader that answers an import with a module that exists under another name, or was set aside."""

    def __init__(self, module: Callable[[], ModuleType]) -> None:
        self._module = module

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        sys.modules[placeholder.__name__] = self._module()


class Importer:
    """The finder and loader, as importlib has them, of the modules of `snapshot`, as if its files were under `root`."""

    def __init__(self, snapshot: Snapshot, root: str, key: str) -> None:
        self._sources, self._root, self.package = snapshot.sources, root, PRIVATE + key

    def loaded(self, name: str) -> ModuleType | None:
        return sys.modules.get(f"{self.package}.{name}")

    def load(self, name: str) -> ModuleType:
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        return importlib.import_module(f"{self.package}.{name}")

    def modules(self) -> list[ModuleType]:
        return [module for name in self._sources if (module := self.loaded(name))]

    def forget(self) -> None:
        """Have its modules run again when they are next imported."""
        for name in [name for name in sys.modules if name.partition(".")[0] == self.package]:
            del sys.modules[name]
        if self in sys.meta_path:
            sys.meta_path.remove(self)

    def alias(self, name: str) -> ModuleSpec | None:
        """The spec that gives one of its modules under the plain name, as `import_module` or a pickle asks for it."""
        if name not in self._sources:
            return None
        found = PathFinder.find_spec(name.partition(".")[0])
        if found and found.origin and not Path(found.origin).is_relative_to(self._root):
            return None
        return ModuleSpec(name, Alias(lambda: self.load(name)))  # type: ignore[arg-type]

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top = name.partition(".")[0]
        if level or top not in self._sources:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.package}.{top}"]

    def _file(self, name: str) -> Path:
        return Path(self._root, self._sources[name][0] if name else "__init__.py")

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != self.package or (name and name not in self._sources):
            return None
        file = self._file(name)
        spec = ModuleSpec(fullname, self, origin=str(file))  # type: ignore[arg-type]
        spec.has_location = True
        spec.submodule_search_locations = [str(file.parent)] if file.name == "__init__.py" else None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__name__.partition(".")[2]:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            exec(compile(self._sources[name][1], str(module.__file__), "exec", dont_inherit=True), vars(module))

    def get_resource_reader(self, fullname: str) -> FileReader:
        """For `importlib.resources`."""
        return FileReader(SimpleNamespace(path=self._file(fullname.partition(".")[2])))  # type: ignore[arg-type]

    def get_data(self, path: str) -> bytes:
        """For `pkgutil.get_data`."""
        return Path(path).read_bytes()
