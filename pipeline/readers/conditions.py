"""Which rows meet the conditions of `where` and `censored`, and the times that keys give."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.readers.cells import MISSING_LABELS, cell_kind, column_kind, to_cell
from pipeline.readers.columns import typed_column
from pipeline.readers.grid import DAY, BadCell, Bools, Cell, Grid, Kind, Typed, fold, listing, quote
from pipeline.readers.instants import as_instants, in_own_format
from pipeline.readers.labels import BLANK, FLAGS, exact_labels, label_key, spelled
from pipeline.readers.options import Name, ReadOptions, listed
from sim.errors import BadInput

_EXAMPLES = {"number": "a number", "clock": "a time in quotes, like '17:00'", "timestamp": "a date, like 2024-01-31"}


def meeting(grid: Grid, conditions: Mapping[Name, Any], key: str, options: ReadOptions) -> Bools:
    """The rows that meet every condition: a value, a list of values, or a range with `from` and `to`."""
    met = np.ones(len(grid.rows), dtype=bool)
    for name, condition in _by_column(grid, conditions):
        j = grid.find(name, key)
        choices = [None] if condition is None else listed(condition)
        each = [_meeting_one(grid, j, choice, f"{key}.{name}", options) for choice in choices]
        absent = [c for c, rows in zip(choices, each, strict=True) if not rows.any() and not isinstance(c, Mapping)]
        if absent:
            names = listing([quote(name) for name in exact_labels(grid, j).names[:1000]]) or "nothing"
            problem = f"no row has {quote(absent[0])} in {grid.title(j)}, which holds {names}; check {key}="
            if key == "where" and len(absent) == len(choices):
                raise BadInput(f"{grid.label}: {problem}")
            grid.warn(problem)
        met &= np.any(each, axis=0)
    return met


def _by_column(grid: Grid, conditions: Mapping[Any, Any]) -> Iterator[tuple[Name, Any]]:
    """The conditions under whole headings. A command line splits a heading like Call.Type at its dot."""
    headings = [fold(heading) for heading in grid.names]
    for name, condition in conditions.items():
        parts = condition if isinstance(condition, Mapping) else {}
        longer = {f"{name}.{part}": value for part, value in parts.items()}
        if longer and all(any(heading.startswith(fold(start)) for heading in headings) for start in longer):
            yield from _by_column(grid, longer)
        else:
            yield name, condition


def given_value(grid: Grid, value: Any, kinds: list[Kind], key: str, options: ReadOptions) -> tuple[Typed, bool]:
    """A key's value as a column of one of these kinds would hold it, and whether it is a date with no time."""
    cell = to_cell(value)
    alone = Grid(grid.label, [key], [[cell]], np.ones(1, dtype=np.int64))
    if options.pattern is None and cell_kind(cell) != "number" and options.time_format != "mm:ss":
        options = replace(options, time_format="h:mm")
    for form in (options.time_format, "h:mm" if cell_kind(cell) == "clock" else None):
        try:
            typed = typed_column(alone, 0, replace(options, time_format=form, missing=[]))
            if kinds[0] == "timestamp" and typed.kind == "number":
                typed = as_instants(alone, {0: typed}, options)[0]
        except (BadInput, BadCell):
            continue
        if typed.kind in kinds and typed.filled[0]:
            return typed, typed.kind == "timestamp" and typed.local[0] % DAY == 0 and ":" not in str(cell)
    raise BadInput(f"{grid.label}: {key}={quote(value)} does not fit its column; give {_EXAMPLES[kinds[0]]}")


def _meeting_one(grid: Grid, j: int, choice: Any, key: str, options: ReadOptions) -> Bools:
    if isinstance(choice, Mapping):
        return _within(grid, j, choice, key, options)
    labels = exact_labels(grid, j)
    wanted = "true" if choice is True else "false" if choice is False else to_cell(choice)
    if wanted == "":
        blanks = [code for code, name in enumerate(labels.names) if name in MISSING_LABELS]
        return np.isin(labels.codes, [BLANK, *blanks])
    for same in (_same_text, _same_meaning):
        target = same(wanted)
        codes = [code for code, name in enumerate(labels.names) if same(name) == target]
        if codes and not (same is _same_text and _has_other_spellings(choice, grid, j)):
            return np.isin(labels.codes, codes)
        if _is_time_in(grid, j, wanted):
            return _within(grid, j, {"from": choice, "to": choice}, key, options)
    return np.zeros(len(grid.rows), dtype=bool)


def _has_other_spellings(choice: Any, grid: Grid, j: int) -> bool:
    """Whether a match by text could miss rows: 1 is also 1.0, true is also yes, and a date is all its times."""
    return not isinstance(choice, str) or _is_time_in(grid, j, choice)


def _is_time_in(grid: Grid, j: int, wanted: Cell) -> bool:
    return cell_kind(wanted) in ("clock", "timestamp") and cell_kind(wanted) == column_kind(grid.columns[j])


def _same_text(cell: Cell) -> Cell:
    return label_key(cell if isinstance(cell, str) else spelled(cell, "number"))


def _same_meaning(cell: Cell) -> Cell:
    text = str(_same_text(cell))
    try:
        return FLAGS[text] if text in FLAGS else float(text.replace(",", ".")) if len(text) < 16 else text
    except ValueError:
        return text


def _within(grid: Grid, j: int, bounds: Mapping[Any, Any], key: str, options: ReadOptions) -> Bools:
    """Both ends belong to the range, and a date stands for its whole day."""
    if all(bound is None for bound in bounds.values()) or set(bounds) - {"from", "to"}:
        raise BadInput(f"{grid.label}: {key} takes a value, a list, or a range like {{from: 1, to: 5}}")
    options = in_own_format(grid, j, options)
    column = typed_column(grid, j, options)
    kinds: list[Kind] = ["timestamp", "clock"] if column.kind == "timestamp" else [column.kind]
    inside, ends = [], []
    for side in ("from", "to"):
        if bounds.get(side) is None:
            continue
        bound, is_date = given_value(grid, bounds[side], kinds, f"{key}.{side}", options)
        both_have_zones = bound.utc_offsets is not None and column.utc_offsets is not None
        values, end = (column.data, bound.data[0]) if both_have_zones else (column.local, bound.local[0])
        if bound.kind != column.kind:
            values = values % DAY
        if is_date and side == "to":
            end += DAY - 1
        inside.append(values >= end if side == "from" else values <= end)
        ends.append((bound.kind, end))
    spans_midnight = len(ends) == 2 and ends[0][0] == ends[1][0] == "clock" and ends[0][1] > ends[1][1]
    return column.filled & (np.any(inside, axis=0) if spans_midnight else np.all(inside, axis=0))
