"""The two errors that are the user's to mend. Their messages name the cause and the remedy."""

import difflib
from collections.abc import Iterable


class BadInput(ValueError):
    """A setting, file or value cannot be used."""


class NoEstimate(Exception):
    """These data or runs give no result, though the settings are valid."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    known = sorted(known)
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    if close:
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if known else "remove it"
