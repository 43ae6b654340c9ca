"""Numbers as people write them, with either decimal mark and with thousands grouped."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipeline.readers.grid import Ambiguous, BadCell, quote
from sim.arrays import Floats


def _pattern(mark: str, grouper: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouper} '\u2019]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '\u2019"), ",": str.maketrans(",", ".", ". '\u2019")}
_MARK_NAMES = {".": "point", ",": "comma"}


def plain(text: str) -> str:
    """The text with full-width digits, no-break spaces and the typographic minus in their ASCII form."""
    if text.isascii() or any(unicodedata.category(character) == "No" for character in text):
        return text  # normalising a superscript would turn ten squared into 102
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-")


def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    return any(pattern.fullmatch(plain(text)) for pattern in _WRITTEN_WITH.values())


def parse_numbers(texts: Sequence[str], mark: str | None, points_may_group: bool) -> Floats:
    """Read a column with one decimal mark: the given one, or the one that its values prove."""
    if mark == "." or (mark is None and not points_may_group):
        with suppress(ValueError):
            values = np.fromiter(map(float, texts), np.float64, len(texts))
            if np.isfinite(values).all() and "_" not in "".join(texts):
                return values
    texts = [plain(text) for text in texts]
    mark = mark or _decimal_mark(texts, points_may_group)
    matches = _WRITTEN_WITH[mark].fullmatch
    for index, text in enumerate(texts):
        if not matches(text):
            raise BadCell(index, _why_not(text, mark))
    lines = "\n".join(texts).translate(_TO_PYTHON[mark]).splitlines()
    return np.fromiter(map(float, lines), np.float64, len(texts))


def _decimal_mark(texts: Sequence[str], points_may_group: bool) -> str:
    doubtful = None
    for index, text in enumerate(texts):
        if "," in text or "." in text:
            marks = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
            if marks and doubtful is None and ("," in text or points_may_group):
                doubtful = index
    if doubtful is None:
        return "."
    text = texts[doubtful]
    point, comma = (float(text.translate(_TO_PYTHON[mark])) for mark in ".,")
    problem = f"is {point:g} with decimal=point and {comma:g} with decimal=comma; set one"
    raise Ambiguous(doubtful, f"{quote(text)} {problem}")


def _why_not(text: str, mark: str) -> str:
    if is_number(text):
        return f"{quote(text)} does not fit the column's decimal {_MARK_NAMES[mark]}; correct it, or set decimal="
    if text.startswith("="):
        return f"the formula {quote(text)} has no saved value; open the file in a spreadsheet program and save it"
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return f"{quote(text)} is not a finite number; correct it, or name it in missing="
    if is_number(text.lstrip(">≥= ").removesuffix("+")):
        return f"{quote(text)} is a lower bound; write its number, and mark the row in a column that censored= names"
    return f"{quote(text)} is not a number; correct it, name it in missing=, or set header= if it is a heading"


def decimal_places(values: Floats) -> int | None:
    """The fewest decimals that write all the values exactly, or None if they use a float's whole precision."""
    largest = float(np.abs(values).max(initial=0.0))
    for places in range(16):
        if largest * 10**places >= 1e15:
            break
        if all(np.array_equal(np.round(part, places), part) for part in (values[:100], values)):
            return places
    return None
