"""Keeps what the user's code prints out of standard output, which holds the result."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

_OUT, _ERROR = 1, 2
_C_LIBRARY = ctypes.CDLL(None) if os.name == "posix" else None


def flush() -> None:
    """Empty Python's buffers and C's."""
    for stream in (sys.stdout, sys.__stdout__, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()  # type: ignore[union-attr]
    if _C_LIBRARY:
        _C_LIBRARY.fflush(None)


@contextmanager
def _redirected(descriptor: int, to: int) -> Iterator[None]:
    flush()
    saved = os.dup(descriptor)
    try:
        os.dup2(to, descriptor)
        yield
    finally:
        flush()
        os.dup2(saved, descriptor)
        os.close(saved)


class _Forgiving:
    """Standard error, for a model that should not fail because its reader has gone, as `head` does."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(BrokenPipeError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(BrokenPipeError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def to_standard_error() -> Iterator[None]:
    """Inside, the standard output of Python, of compiled code and of child processes goes to standard error."""
    if isinstance(sys.stdout, _Forgiving):
        yield
        return
    with ExitStack() as stack:
        with suppress(OSError):  # A descriptor may be closed.
            stack.enter_context(_redirected(_OUT, _ERROR))
        stack.enter_context(redirect_stdout(sys.stderr and _Forgiving(sys.stderr)))
        yield
