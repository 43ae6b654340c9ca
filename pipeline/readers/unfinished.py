"""The column that marks the values that had not ended."""

import re

import numpy as np

from pipeline.readers.cells import first_cells
from pipeline.readers.conditions import meeting
from pipeline.readers.grid import Bools, Grid, Typed, fold
from pipeline.readers.labels import FLAGS, exact_labels, label_key
from pipeline.readers.options import ReadOptions
from pipeline.readers.values import read_values
from sim.errors import BadInput

_NAMES_CENSORING = re.compile(r"(?:is|right)?[\W_]?(?:cens|censor|censored|censoring)\??")
# Survival tables mostly have 1 for the values that did end.
_NAMES_ENDING = re.compile(
    r"(?:is|has)?[\W_]?(?:event|status|delta|observed|uncensored|fail(?:ed|ure)?|died|death|dead|ended|finished|done"
    r"|completed?|closed|discharged)\??"
)
_MARKS = {"censored", "rightcensored", "suspended", "suspension", "unfinished", "ongoing", "stillrunning"}
_MARKS_BESIDE_FAILURES = {"running", "working", "survived", "inservice"}
_FAILURES = {"failed", "failure", "fail"}
_SEARCHED_ROWS = 5000


def marked(grid: Grid, options: ReadOptions) -> Bools:
    """The rows that `censored` marks."""
    if options.censored is None:
        return np.zeros(len(grid.rows), dtype=bool)
    if isinstance(options.censored, dict):
        return meeting(grid, options.censored, "censored", options)
    j = grid.find(options.censored, "censored")
    key = f"censored.{grid.key_for(j)}"
    flags, labels = read_values(grid, j, ReadOptions(), categorical=False)
    if labels is not None or not np.isin(flags.data, (0, 1)).all():
        raise BadInput(
            f"{grid.label}: {grid.title(j)} is not yes and no; "
            f"say which value marks the unfinished, as in {key}=running"
        )
    if _NAMES_ENDING.fullmatch(fold(grid.names[j])):
        raise BadInput(
            f"{grid.label}: yes or 1 in {grid.title(j)} may mean that the value ended; "
            f"set {key}=0 if so, or {key}=1 if it marks the unfinished"
        )
    grid.note(f"took yes, true or 1 in {grid.title(j)} to mean not yet ended")
    return flags.data == 1


def _likely_mark(grid: Grid, j: int) -> str | None:
    """The value by which column j seems to mark some rows, and not all, as unfinished."""
    column = grid.columns[j]
    if _NAMES_CENSORING.fullmatch(fold(grid.names[j])):
        values = {FLAGS.get(label_key(name), name) for name in exact_labels(grid, j).names}
        if values in ({0.0, 1.0}, {"0", "1"}):
            return "1"
    if isinstance(column, Typed):
        return None
    words = {re.sub(r"[\W_]", "", fold(str(cell))): str(cell) for cell in set(first_cells(column, _SEARCHED_ROWS))}
    marks = words.keys() & (_MARKS | _MARKS_BESIDE_FAILURES if words.keys() & _FAILURES else _MARKS)
    return words[min(marks)] if marks and len(words) > 1 else None


def warn_of_unused_marks(grid: Grid, options: ReadOptions) -> None:
    """Point out a column that seems to mark unfinished values, unless a key makes use of it."""
    if options.censored is not None or options.observed_until is not None:
        return
    used = {fold(name) for name in options.named_columns}
    for j, name in enumerate(grid.names):
        if fold(name) not in used and (mark := _likely_mark(grid, j)):
            grid.warn(
                f"every value was taken as ended, though {grid.title(j)} seems to mark some as unfinished; if so they "
                f"are too short, and censored: {{{grid.key_for(j)}: {mark}}} allows for that"
            )
            return
