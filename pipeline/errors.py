"""Errors that end a command with a message and no traceback."""

import difflib
from collections.abc import Iterable


class Stopped(RuntimeError):
    """The study cannot go on, through no fault of its settings. Finished work is kept."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    known = sorted(known)
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    if close:
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if known else "remove it"
