"""The public errors, and the remedy for a mistyped name."""

import difflib
from collections.abc import Iterable

from macrorep.errors import BadInput, NoEstimate, Stopped

__all__ = ["BadInput", "NoEstimate", "Stopped", "suggestion"]


def suggestion(word: object, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    known = sorted(known)
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    if close:
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if known else "remove it"
