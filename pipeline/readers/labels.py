"""Columns as labels: categories, yes and no, and the names that put rows in groups."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from pipeline.readers.cells import MISSING_LABELS, MISSING_VALUES, first_cells
from pipeline.readers.columns import filled_cells
from pipeline.readers.grid import DAY, SECOND, Cell, Column, Grid, Kind, Typed, fold, listing, quote
from pipeline.readers.options import ReadOptions
from sim.arrays import Ints
from sim.errors import BadInput

BLANK = -1
FLAGS = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(("no", "n", "false", "f"), 0.0)

_SPOILT_NUMBER = re.compile(r"[<>~$€£¥(\[+-]{0,2} ?\d.*|.*\d[:/]\d.*|.*\d[.,]\d+")
_TRAILING = re.compile(r"(?<=[^\W\d])\.$|\x00+$")
_MANY = 20


@dataclass(frozen=True)
class Labels:
    """Each row's index into `names`, or BLANK."""

    codes: Ints
    names: list[str]


def exact_labels(grid: Grid, j: int) -> Labels:
    """The cells of column j as they are written."""
    column = grid.columns[j]
    if isinstance(column, Typed):
        filled = column.filled & ~np.isnan(column.data)
        values, inverse = np.unique(column.local[filled], return_inverse=True)
        codes = np.full(len(filled), BLANK)
        codes[filled] = inverse
        return Labels(codes, [spelled(value, column.kind) for value in values.tolist()])
    texts = {cell: cell if isinstance(cell, str) else spelled(cell, "number") for cell in dict.fromkeys(column)}
    names = [text for text in dict.fromkeys(texts.values()) if text]
    numbers = {name: code for code, name in enumerate(names)}
    by_cell: dict[Cell, int] = {cell: numbers.get(text, BLANK) for cell, text in texts.items()}
    return Labels(np.array([by_cell[cell] for cell in column], dtype=np.int64), names)


def column_labels(grid: Grid, j: int, options: ReadOptions) -> Labels:
    """The labels in column j, sorted. Spellings that differ in case or spaces are one label, under the commonest."""
    exact = exact_labels(grid, j)
    codes = np.where(filled_cells(grid, j, options, MISSING_LABELS), exact.codes, BLANK)
    spellings: dict[str, list[int]] = {}
    for code, _ in Counter(codes[codes != BLANK].tolist()).most_common():
        spellings.setdefault(label_key(exact.names[code]), []).append(code)
    alike = sorted(spellings.values(), key=lambda same: exact.names[same[0]])
    renumbered = np.full(len(exact.names) + 1, BLANK)  # the last entry is the one that BLANK indexes
    for number, same in enumerate(alike):
        renumbered[same] = number
    merged = [f"{quote(exact.names[code])} as {quote(exact.names[same[0]])}" for same in alike for code in same[1:]]
    if merged:
        grid.note(f"in {grid.title(j)}, read {listing(merged, 4)}")
    # A model compares labels with text typed in its source, where accents are composed.
    return Labels(renumbered[codes], [unicodedata.normalize("NFC", exact.names[same[0]]) for same in alike])


def combined(parts: list[Labels]) -> Labels:
    """One label for each combination that occurs, and BLANK where any part is blank."""
    if len(parts) == 1:
        return parts[0]
    table = np.column_stack([part.codes for part in parts])
    filled = (table != BLANK).all(axis=1)
    combinations, inverse = np.unique(table[filled], axis=0, return_inverse=True)
    codes = np.full(len(table), BLANK)
    codes[filled] = inverse.ravel()
    names = [", ".join(part.names[code] for part, code in zip(parts, row, strict=True)) for row in combinations]
    return Labels(codes, names)


def holds_flags(column: Column) -> bool:
    """Whether a column begins with nothing but yes and no."""
    return not isinstance(column, Typed) and all(fold(str(cell)) in FLAGS for cell in first_cells(column))


def label_key(text: str) -> str:
    """What the spellings of one label share: all but case, spaces, padding and a full stop after a word."""
    return _TRAILING.sub("", fold(text))


def as_flags(grid: Grid, j: int, labels: Labels) -> Typed | None:
    """Yes as 1 and no as 0, if that is what nearly all the labels are."""
    values = np.array([*(FLAGS.get(label_key(name), np.nan) for name in labels.names), np.nan])[labels.codes]
    no_value = [BLANK, *(code for code, name in enumerate(labels.names) if name in MISSING_VALUES)]
    filled = ~np.isin(labels.codes, no_value)
    others = np.flatnonzero(filled & np.isnan(values))
    are_initials = {fold(name) for name in labels.names} & {"f", "t"} and len(others)  # as in F and M
    if not filled.any() or 10 * len(others) > filled.sum() or are_initials:
        return None
    if len(others):
        name = quote(labels.names[labels.codes[others[0]]])
        grid.reject(j, others, f"{name} is neither yes nor no; name it in missing=, or set families=[categorical]")
    return Typed("number", np.nan_to_num(values), ~np.isnan(values))


def looks_like_numbers(texts: list[str]) -> bool:
    """Whether most of the texts seem meant as numbers or times, such as "$12" or "12 kg"."""
    return 2 * sum(bool(_SPOILT_NUMBER.fullmatch(text)) for text in texts) > len(texts)


def refuse_unlikely_labels(grid: Grid, j: int, labels: Labels) -> None:
    """Text is only taken for categories, unasked, if it looks like categories."""
    at = np.flatnonzero(labels.codes != BLANK)
    texts = [labels.names[code] for code in labels.codes[at[:200]]]
    if looks_like_numbers(texts):
        raise grid.error(
            j,
            at[0],
            f"{quote(texts[0])} is not a number or a time; correct the column, give a pattern for its times in "
            "time_format=, or set families=[categorical] if it holds labels",
        )
    if len(at) >= _MANY and len(labels.names) > 0.9 * len(at):
        raise BadInput(
            f"{grid.label}: nearly every row of {grid.title(j)} has a text of its own, such as {quote(texts[0])}; "
            "choose another column, or set families=[categorical] if these are categories"
        )


def spelled(value: float, kind: Kind) -> str:
    """A typed value as text."""
    if kind == "number":
        return repr(value).removesuffix(".0")
    ticks = int(value)
    unit = "D" if ticks % DAY == 0 else "s" if ticks % SECOND == 0 else "ns"
    if kind == "timestamp":
        return str(np.datetime64(ticks, "ns").astype(f"datetime64[{unit}]"))
    minutes, seconds = divmod(ticks // SECOND, 60)
    fraction = f".{ticks % SECOND:09}" if unit == "ns" else ""
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{fraction}"
