"""The small files that a model uses, for a worker that lacks them."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pipeline.code.facts import Fact, file_digest, now, signature, version
from sim.errors import BadInput

LARGEST_FILE = 10 * 2**20
LARGEST_BUNDLE = 50 * 2**20

_mirrors: dict[str, tempfile.TemporaryDirectory[str]] = {}


@dataclass(frozen=True)
class Bundle:
    """`files` maps each absolute path to its content and permissions.

    `expected` is what a node must have itself: the files that were too large to send, and the installed packages.
    """

    files: dict[str, tuple[bytes, int]]
    expected: tuple[Fact, ...]

    @classmethod
    def of(cls, needed: set[str], possible: set[str], packages: Iterable[str]) -> "Bundle":
        """The smallest of the `needed` files, and then of those that the model may need, up to the limits."""
        files, room = {}, LARGEST_BUNDLE
        expected = [Fact("package", name, version(name)) for name in sorted(set(packages))]
        sized = [(path not in needed, seen[1], path) for path in needed | possible if (seen := signature(path))]
        for optional, size, path in sorted(sized):
            if size <= min(LARGEST_FILE, room) and os.access(path, os.R_OK):
                files[path] = Path(path).read_bytes(), Path(path).stat().st_mode & 0o700
                room -= size
            elif not optional:
                expected.append(Fact("file", path, file_digest(path)))
        return cls(files, tuple(expected))

    def check(self) -> None:
        """Raise unless this machine has what is expected of it."""
        for fact in [fact for fact in self.expected if now(fact) != fact.value]:
            if fact.kind == "package":
                has = f"{fact.name} {now(fact)}" if now(fact) else f"no {fact.name}"
                raise BadInput(f"it has {has}, and the model uses {fact.name} {fact.value}; install that on all nodes")
            raise BadInput(f"it lacks this machine's {fact.name}, which is too large to send; copy it to all nodes")

    @cached_property
    def _digests(self) -> dict[str, str]:
        return {path: hashlib.sha256(content).hexdigest()[:16] for path, (content, _) in self.files.items()}

    def mirror(self, folders: Iterable[str]) -> str:
        """A folder that holds the files under their full paths, and `folders`; or "" if this machine has them all."""
        if all(file_digest(path) == digest for path, digest in self._digests.items()):
            return ""
        key = repr([sorted(self._digests.items()), *folders])
        if key not in _mirrors:
            _mirrors[key] = tempfile.TemporaryDirectory(prefix="macrorep-files-")
            self._unpack(_mirrors[key].name, folders)
        return _mirrors[key].name

    def _unpack(self, mirror: str, folders: Iterable[str]) -> None:
        large = [fact.name for fact in self.expected if fact.kind == "file"]
        for folder in {*folders, *(str(Path(path).parent) for path in [*self.files, *large])}:
            Path(mirror + folder).mkdir(parents=True, exist_ok=True)
        for path, (content, mode) in self.files.items():
            Path(mirror + path).write_bytes(content)
            Path(mirror + path).chmod(mode | 0o400)
        for path in large:
            Path(mirror + path).symlink_to(path)
