"""Sees which of the user's files a model reads, runs and writes, through Python's audit events (PEP 578)."""

import os
import shlex
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

from pipeline.code.facts import Fact, Signature, file_digest, listing_digest, signature
from pipeline.code.ownership import is_users_code, is_users_file

_WRITING = os.O_WRONLY | os.O_RDWR
_MOST_WRITTEN = 200
_CLOCK_TICK_NS = 20_000_000  # A file's time comes from a coarser clock than ours.
_LONGEST_COMMAND = 10_000


class _SourcePreferred(OSError):
    """Makes Python compile a module's source. Its bytecode would hide an edit made within the same second."""


@dataclass
class _Doings:
    """What one run did with files that are not yet known as its dependencies."""

    seen: dict[str, tuple[str, Signature | None]] = field(default_factory=dict)
    opened: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    replaced: set[str] = field(default_factory=set)
    read_back: set[str] = field(default_factory=set)
    handed_over: dict[str, Signature | None] = field(default_factory=dict)
    temporary: set[str] = field(default_factory=set)
    first_program_ns: int | None = None


def _absolute(path: Any, folder: Any = None) -> str:
    return os.path.normpath(Path(os.fsdecode(folder or ""), os.fsdecode(path)).absolute())


def _words(command: Any) -> list[str]:
    """The arguments of a command, and the words inside them, as a shell or an option `--key=value` holds them."""
    arguments = [command] if isinstance(command, str | bytes | os.PathLike) else command
    words = [os.fsdecode(argument) for argument in arguments]
    for argument in [word for word in words if len(word) < _LONGEST_COMMAND]:
        with suppress(ValueError):
            lexer = shlex.shlex(argument, posix=True, punctuation_chars=True)
            lexer.whitespace_split = True
            words += lexer
    return list(dict.fromkeys(words + [word.partition("=")[2] for word in words if "=" in word]))


class Watch:
    """Gathers `facts` while it is `on`. Call `settle` after each run that left `doings`.

    `project` are the prefixes of the user's folders. Threads in `strangers` are not the model's.
    """

    active: ClassVar["Watch | None"] = None

    def __init__(self, project: tuple[str, ...]) -> None:
        self.on = False
        self.facts: set[Fact] = set()
        self.doings: _Doings | None = None
        self.strangers: set[int | None] = set()
        self._project = project
        self._known: set[str] = set()
        self._written: set[str] = set()
        self._listed: set[str] = set()
        self._temporary: set[str] = set()
        _install()

    @contextmanager
    def watching(self, on: bool = True) -> Iterator[None]:
        before, self.on = self.on, on
        try:
            yield
        finally:
            self.on = before

    def forget_written(self) -> None:
        """A file that an earlier study wrote may be one that the next only reads."""
        self._written.clear()
        self.facts -= {fact for fact in self.facts if fact.kind == "written"}

    def _run(self) -> _Doings:
        self.doings = self.doings or _Doings()
        return self.doings

    def _counts(self, path: str) -> bool:
        if path in self._known or not is_users_file(path, self._project):
            return False
        return not self._temporary or self._temporary.isdisjoint([path, *map(str, Path(path).parents)])

    def _use(self, path: str) -> None:
        run = self._run()
        if path not in run.seen and path not in run.written and path not in self._written:
            run.seen[path] = file_digest(path), signature(path)

    def _open(self, file: Any, mode: str | None, flags: int) -> None:
        if isinstance(file, int):
            return
        path = _absolute(file)
        folder, name = os.path.split(path)
        if folder.endswith("__pycache__") and name.endswith(".pyc") and is_users_code(os.path.dirname(folder) + os.sep):  # noqa: PTH120
            raise _SourcePreferred
        if flags & _WRITING:
            self._write(path, replaces=not flags & os.O_APPEND)
        # A low-level open of a missing file is mostly relative to some other folder than the working one.
        elif self._counts(path) and (signature(path) or (mode and not Path(path).exists())):
            self._use(path)
            run = self._run()
            run.opened.add(path)
            if path in run.replaced:
                run.read_back.add(path)

    def _write(self, path: str, replaces: bool) -> None:
        self._known.discard(path)
        if self._counts(path):
            self._run().written.add(path)
            if replaces:
                self._run().replaced.add(path)

    def _rename(self, source: Any, target: Any, *_: Any) -> None:
        self._write(_absolute(target), replaces=False)

    def _list(self, folder: Any) -> None:
        caller = sys._getframe(2).f_globals.get("__name__", "")
        if not isinstance(folder, int) and "importlib" not in caller and self._counts(path := _absolute(folder or ".")):
            self._listed.add(path)

    def _make_temporary(self, path: Any) -> None:
        self._temporary.add(_absolute(path))
        self._run().temporary.add(_absolute(path))

    def _use_if_file(self, name: Any, folder: Any = None) -> None:
        if name and self._counts(path := _absolute(name, folder)) and signature(path):
            self._use(path)

    def _start_program(self) -> None:
        run = self._run()
        run.first_program_ns = run.first_program_ns or time.time_ns()
        run.handed_over |= {path: seen for path in run.replaced if (seen := signature(path)) and seen[1]}

    def _execute(self, command: Any, folder: Any = None) -> None:
        self._start_program()
        words = _words(command)
        for word in [*words, *(shutil.which(word) for word in words if word.isidentifier() or word == words[0])]:
            self._use_if_file(word, folder)

    def _popen(self, executable: Any, command: Any, folder: Any, _: Any) -> None:
        self._execute(command, folder)

    def _spawn(self, path: Any, command: Any, _: Any) -> None:
        self._execute([path, *command])

    def _connect(self, database: Any) -> None:
        self._start_program()
        self._use_if_file(os.fsdecode(database).removeprefix("file:").partition("?")[0])

    def _import(self, module: str, file: str | None, *_: Any) -> None:
        """Only a compiled module comes with its file. The others are opened."""
        self._use_if_file(file)

    def _keep(self, path: str, digest: str) -> None:
        self._known.add(path)
        self.facts.add(Fact("file", path, digest))
        file = Path(path)
        if str(file.parent) in self._listed and file.suffix != ".py":
            pattern = str(file.with_name(f"*{file.suffix}"))
            if pattern not in self._known:
                self._known.add(pattern)
                self.facts.add(Fact("listing", pattern, listing_digest(pattern)))

    def settle(self) -> set[str]:
        """Turn the latest run's doings into facts. Gives its scratch files: those that it filled and then used."""
        with self.watching(False):
            return self._settle()

    def _settle(self) -> set[str]:
        run, self.doings = self._run(), None
        made = set()
        for path, (digest, before) in run.seen.items():
            if path in run.written:
                continue
            if run.first_program_ns and _made_by_program(before, signature(path), run.first_program_ns):
                made.add(path)
            else:
                self._keep(path, digest)
        for path in run.written - self._written:
            if len(self._written) < _MOST_WRITTEN and signature(path):
                self._written.add(path)
                self.facts.add(Fact("written", path))
        self._temporary -= {path for path in run.temporary if not Path(path).exists()}
        handed_over = {path for path, seen in run.handed_over.items() if signature(path) in (seen, None)}
        scratch = run.read_back | handed_over | (made & run.opened)
        return {path for path in scratch if str(os.getpid()) not in path}

    def contents_seen(self) -> list[tuple[str, str]]:
        """The path and digest of each file that has been read so far, in the present run too."""
        seen = {path: digest for path, (digest, _) in self.doings.seen.items()} if self.doings else {}
        return sorted((seen | {fact.name: fact.value for fact in self.facts if fact.kind == "file"}).items())


def _made_by_program(before: Signature | None, after: Signature | None, started_ns: int) -> bool:
    """Whether a file changed once a run had started another program, whose own writing cannot be seen."""
    return before != after or (after is not None and started_ns - _CLOCK_TICK_NS <= after[0] <= time.time_ns())


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": Watch._open,
    "os.rename": Watch._rename,
    "os.listdir": Watch._list,
    "os.scandir": Watch._list,
    "tempfile.mkstemp": Watch._make_temporary,
    "tempfile.mkdtemp": Watch._make_temporary,
    "subprocess.Popen": Watch._popen,
    "os.system": Watch._execute,
    "os.posix_spawn": Watch._spawn,
    "sqlite3.connect": Watch._connect,
    "ctypes.dlopen": Watch._use_if_file,
    "import": Watch._import,
}
_busy: set[int] = set()


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _HANDLERS or (watch := Watch.active) is None or not watch.on:
        return
    thread = threading.get_ident()
    if thread in _busy or thread in watch.strangers:
        return
    _busy.add(thread)
    try:
        _HANDLERS[event](watch, *arguments)
    except _SourcePreferred:
        raise
    except (OSError, TypeError, ValueError):
        pass  # The call has bad arguments, and will fail with its own error.
    finally:
        _busy.discard(thread)


@cache
def _install() -> None:
    """A hook cannot be removed, so one serves every watch."""
    sys.addaudithook(_hook)
