"""A module and the sibling modules that it imports, as text.

Workers run the snapshot, so they need no access to the user's files and an edit in mid-study changes nothing.
It loads under a private package name, so the user's `sim.py` and macrorep's `sim` can both be imported.
"""

import ast
import builtins
import hashlib
import importlib.util
import sys
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from sim.errors import BadInput


def locate(root: Path, name: str) -> Path | None:
    """The file of a module under `root`. That of a namespace package does not exist."""
    path = root.joinpath(*name.split("."))
    for file in (path / "__init__.py", path.parent / f"{path.name}.py"):
        if file.is_file():
            return file
    return path / "__init__.py" if path.is_dir() and any(path.glob("*.py")) else None


def _imported(tree: ast.AST, package: list[str]) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = package[: len(package) - node.level + 1] if node.level else []
            parent = parent + ([node.module] if node.module else [])
            yield from (".".join([*parent, alias.name]) for alias in node.names)


@dataclass(frozen=True)
class Snapshot:
    """`sources` maps each module's name to its path under `root` and its text."""

    root: str
    sources: dict[str, tuple[str, str]]

    @classmethod
    def take(cls, root: Path, name: str, within: str | None = None) -> "Snapshot":
        """Follow the imports of module `name` under `root`, or only those inside the package `within`."""
        sources: dict[str, tuple[str, str]] = {}
        waiting = [name]
        while waiting:
            name = waiting.pop()
            parent, top = name.rpartition(".")[0], name.partition(".")[0]
            waiting += [parent] if parent else []
            file = locate(root, name)
            if name in sources or file is None or within not in (None, top):
                continue
            if not file.exists() and not parent and top != "sim" and importlib.util.find_spec(top):
                continue  # As in Python, a bare folder does not hide an installed package.
            try:
                text = ""
                if file.exists():
                    with tokenize.open(file) as stream:
                        text = stream.read()
                tree = ast.parse(text, str(file))
            except (SyntaxError, ValueError, OSError) as error:
                raise BadInput(f"{file} cannot be loaded: {error}; mend the file") from None
            sources[name] = (file.relative_to(root).as_posix(), text)
            waiting += _imported(tree, list(file.parent.relative_to(root).parts))
        return cls(str(root), sources)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr(sorted(self.sources.items())).encode()).hexdigest()[:16]

    @cached_property
    def _package(self) -> str:
        return "_macrorep_" + hashlib.sha256((self.root + self.digest).encode()).hexdigest()[:12]

    def load(self, name: str) -> ModuleType:
        if self._package not in sys.modules:
            sys.meta_path.insert(0, self)
            # Imports that the text does not show, such as importlib's, fall back on the folder itself.
            sys.path += [self.root] if self.root not in sys.path else []
        return importlib.import_module(f"{self._package}.{name}")

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top = name.partition(".")[0]
        if level or top not in self.sources:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self._package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self._package}.{top}"]

    # The finder and loader protocols of importlib.

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != self._package or (name and name not in self.sources):
            return None
        file = Path(self.root, self.sources[name][0] if name else "__init__.py")
        spec = ModuleSpec(fullname, self, origin=str(file))  # type: ignore[arg-type]
        spec.has_location = True
        spec.submodule_search_locations = [str(file.parent)] if file.name == "__init__.py" else None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__name__.partition(".")[2]:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            exec(compile(self.sources[name][1], str(module.__file__), "exec", dont_inherit=True), vars(module))
