"""What a model was seen to use, as plain facts that can be stored, and checked again later."""

import ast
import glob
import hashlib
import re
import stat
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

_LARGEST_HASHED = 2**28
# A manifest records these, and a folder warns if its runs were made under several versions of them.
_IN_THE_MANIFEST = {"macrorep", "sim", "pipeline", "numpy", "scipy", "numba", "llvmlite"}

Signature = tuple[int, int, int]


class Fact(NamedTuple):
    """One thing that is known of the runs of a model.

    | kind | name | value |
    | file | the path of a file that it read or ran | the digest of its content, or "" if it was missing |
    | listing | a pattern for the files that it listed | the digest of their names |
    | written | the path of a file that it wrote | |
    | package | an installed package that it imports | the version |
    | watched | (the runs' reading of inputs was watched) | |
    | read | an input that it read | |
    | label | an output that is text | |
    | undefined | an output that had no value in some run | |
    | picked | the only outputs that were stored, as a JSON list | |
    | unrepeated | an output that differed when a run was made again, or "" for any | the warning |
    | warning | another check that found a fault | the warning |
    | damaged | the folder of a stored record that cannot be read | |
    """

    kind: str
    name: str
    value: str = ""


def signature(path: str) -> Signature | None:
    """When a regular file was changed, its size and its inode; None for anything else."""
    try:
        found = Path(path).stat()
    except (OSError, ValueError):
        return None
    return (found.st_mtime_ns, found.st_size, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def text_digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


@lru_cache(maxsize=4096)
def _content_digest(path: str, seen: Signature) -> str:
    if seen[1] <= _LARGEST_HASHED:
        with suppress(OSError), Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    return text_digest(seen[:2])


def file_digest(path: str) -> str:
    """A digest of the file's content, or "" if there is none. A huge or unreadable file goes by its time and size."""
    seen = signature(path)
    return _content_digest(path, seen) if seen else ""


def files_digest(digests: Mapping[str, str]) -> str:
    """One digest for several files, from that of each by its path. It stays the same if they are moved."""
    return text_digest(sorted((Path(path).name, digest) for path, digest in digests.items()))


def listing_digest(pattern: str) -> str:
    """A digest of the names that match `pattern`, which is a folder and `*.suffix`; "" if none does."""
    path = Path(pattern)
    names = sorted(found.name for found in path.parent.glob(f"*{glob.escape(path.name[1:])}"))
    return text_digest(names) if names else ""


def version(package: str) -> str:
    """The installed version of a package, or "" if there is none."""
    try:
        return metadata.version(package) or ""
    except (metadata.PackageNotFoundError, ValueError):
        return ""


def imported_by(source: str | bytes) -> set[str]:
    """The top-level modules that this source imports by name."""
    found = set()
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                found.add(node.module)
    return {name.partition(".")[0] for name in found}


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def _required_by(package: str) -> list[str]:
    lines = [line for line in metadata.requires(package) or () if "extra" not in line.partition(";")[2]]
    return [re.split(r"[^\w.-]", line)[0] for line in lines]


def package_facts(modules: Iterable[str], own: set[str]) -> set[Fact]:
    """The packages that supply these top-level modules, and those that they require. `own` may be the user's."""
    packages = set()
    for module in set(modules) - sys.stdlib_module_names - _IN_THE_MANIFEST:
        # Most packages have their module's name, which saves a search through all that are installed.
        if version(module):
            packages.add(module)
        elif module not in own:
            packages.update(_distributions().get(module, ()))
    packages |= {required for package in packages if version(package) for required in _required_by(package)}
    names = {re.sub(r"[_.]", "-", package.lower()) for package in packages} - _IN_THE_MANIFEST
    return {Fact("package", name, found) for name in names if (found := version(name))}


def now(fact: Fact) -> str:
    """The present value of a fact about a file, a listing or a package."""
    return {"file": file_digest, "listing": listing_digest, "package": version}[fact.kind](fact.name)


def dependencies(facts: Iterable[Fact]) -> list[Fact]:
    """The facts that the model's results rest on. A file that it writes is not one."""
    facts = set(facts)
    written = {fact.name for fact in facts if fact.kind == "written"}
    return sorted(fact for fact in facts if fact.kind in ("file", "listing", "package") and fact.name not in written)
