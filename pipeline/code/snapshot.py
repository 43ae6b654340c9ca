"""A module and the sibling modules that it imports, as text.

Workers run the snapshot, so they need no access to these files and an edit in mid-study changes nothing.
"""

import ast
import hashlib
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pipeline.code import modules
from pipeline.code.facts import imported_by
from sim.errors import BadInput

_HIDDEN_BY_US = ("sim", "pipeline")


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
            if not file.exists() and not parent and top != "sim" and modules.installed(top):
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

    @property
    def files(self) -> frozenset[str]:
        return frozenset(str(Path(self.root, path)) for path, _ in self.sources.values())

    def mentions(self) -> set[str]:
        """The strings in its source, some of which may be paths."""
        nodes = (node for _, text in self.sources.values() for node in ast.walk(ast.parse(text)))
        return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}

    def needs_its_package(self, package: str) -> bool:
        """Whether these modules, taken from inside `package`, cannot be imported without it."""
        for path, text in self.sources.values():
            if package in _HIDDEN_BY_US and package not in self.sources and package in imported_by(text):
                return True
            depth = path.count("/") + 1
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.ImportFrom) and node.level >= depth:
                    siblings = node.module or all(alias.name in self.sources for alias in node.names)
                    if node.level > depth or not siblings:
                        return True
        return False
