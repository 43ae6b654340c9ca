"""Choose the column when the user named none, and never a row index or an id."""

import re

import numpy as np

from pipeline.readers.cells import column_kind, first_cells
from pipeline.readers.dates import date_for
from pipeline.readers.digits import from_compact_stamps
from pipeline.readers.grid import Grid, Kind, Typed, fold
from pipeline.readers.labels import holds_flags, looks_like_numbers
from pipeline.readers.options import ReadOptions, listed
from pipeline.readers.patterns import Pattern
from sim.arrays import Floats
from sim.errors import BadInput

_INDEX_NAME = re.compile(r"row[._]?names?|unnamed:0|__index_level_\d+__")
_ID_NAME = re.compile(
    r"(?i:(?:.*[\W_])?(?:id|uid|key|mrn)|(?:case|patient|order|ticket|customer|job|user)id)|.*[a-z]I[Dd]"
)
_NUMBERING_NAME = re.compile(
    r"(?:.*(?:no|nr|num|number|#)|index|idx|row|obs|seq|serial|ref|reference|record"
    r"|ticket|case|order|invoice|patient|customer|job|visit|call)\.?"
)


def choose_column(grid: Grid, options: ReadOptions, categorical: bool = False) -> int:
    """The only column that can be meant."""
    if len(grid.columns) == 1:
        if _ID_NAME.fullmatch(grid.names[0]) and column_kind(grid.columns[0]) == "number":
            grid.warn(f"{grid.title(0)} may hold ids, not observations; set column={grid.names[0]} if it is the data")
        return 0
    taken = _taken(grid, options)
    kinds = {j: _kind(grid, j, options) for j in range(len(grid.columns))}
    free = [j for j in kinds if j not in taken]
    if options.count is None or len(free) > 1:  # a frequency table's values may well be 1, 2, 3
        free = [j for j in free if not (kinds[j] == "number" and _numbers_rows(grid, j))]
    texts = [j for j in free if kinds[j] is None and _head(grid, j)]
    valued = [j for j in free if kinds[j]]
    if options.gaps:
        dates = {date_for(grid, j) for j in valued if kinds[j] == "clock"}
        candidates = [j for j in valued if j not in dates] or [j for j in taken if kinds[j] == "timestamp"]
    else:
        candidates = [j for j in valued if kinds[j] != "timestamp"]
        if categorical:
            candidates += texts
        candidates = candidates or [j for j in texts if not valued or holds_flags(grid.columns[j])] or valued
    if len(candidates) != 1:
        problem = "several columns hold values" if candidates else "no column is plainly the numbers or times"
        raise BadInput(f"{grid.label}: {problem}; set column= to one of {grid.choices(candidates or None)}")
    chosen = candidates[0]
    if kinds[chosen] == "number":
        _question_a_numbering(grid, chosen, texts, options)
    if any(j != chosen and j not in taken and not _is_index(grid, j) for j, name in enumerate(grid.names) if name):
        grid.note(f"read {grid.title(chosen)} (column= sets another)")
    return chosen


def _taken(grid: Grid, options: ReadOptions) -> list[int]:
    """The columns that other keys give another job. A range may well be of the values themselves."""
    keys = {key: listed(getattr(options, key)) for key in ("group", "by", "once_per", "count")}
    for key in ("where", "censored"):
        given = getattr(options, key)
        is_mapping = isinstance(given, dict)
        keys[key] = [name for name in given if not isinstance(given[name], dict)] if is_mapping else listed(given)
    return sorted({grid.find(name, key) for key, names in keys.items() for name in names})


def _kind(grid: Grid, j: int, options: ReadOptions) -> Kind | None:
    kind = column_kind(grid.columns[j])
    if options.pattern and kind != "number":
        pattern, head = Pattern(options.pattern), _head(grid, j)
        return pattern.kind if 2 * sum(map(pattern.fits, head)) > len(head) else kind
    if kind == "number" and options.time_format is None:
        numbers = _first_numbers(grid, j)
        return "timestamp" if numbers is not None and from_compact_stamps(numbers) is not None else kind
    return kind


def _head(grid: Grid, j: int) -> list[str]:
    column = grid.columns[j]
    return [] if isinstance(column, Typed) else [str(cell) for cell in first_cells(column)]


def _first_numbers(grid: Grid, j: int) -> Floats | None:
    column = grid.columns[j]
    try:
        head = column.data[:1000] if isinstance(column, Typed) else [str(c).replace(",", ".") for c in column[:1000]]
        return np.array(head, dtype=np.float64)
    except ValueError:
        return None


def _is_index(grid: Grid, j: int) -> bool:
    """Whether a column just counts the rows."""
    if _INDEX_NAME.fullmatch(fold(grid.names[j])) or j in grid.indexes:
        return True
    values = _first_numbers(grid, j)
    if j == 0 and not grid.names[0] and all(grid.names[1:]):  # as pandas and R write it, perhaps after filtering
        return values is not None and np.array_equal(values, np.round(values))
    return values is not None and any(np.array_equal(values, first + np.arange(len(values))) for first in (0, 1))


def index_columns(grid: Grid) -> set[int]:
    """The columns that count the rows, which no longer shows once some rows are left out."""
    return {j for j in range(len(grid.columns)) if _is_index(grid, j)}


def _numbers_rows(grid: Grid, j: int) -> bool:
    return _is_index(grid, j) or bool(_ID_NAME.fullmatch(grid.names[j]))


def _question_a_numbering(grid: Grid, j: int, texts: list[int], options: ReadOptions) -> None:
    """The only column of numbers may be ids, with the data in a column that is not read as numbers."""
    values = _first_numbers(grid, j)
    if values is None or not np.array_equal(values, np.round(values)):
        return
    steps = np.diff(values)
    are_distinct = len(np.unique(values)) == len(values)
    are_large = values.min() >= 100
    in_order = len(values) > 2 and steps.any() and ((steps >= 0).all() or (steps <= 0).all())
    unread = [k for k in texts if looks_like_numbers(_head(grid, k))]
    is_named_so = _NUMBERING_NAME.fullmatch(fold(grid.names[j])) and (in_order or are_large)
    run_on = len(values) > 4 and in_order and not options.gaps and options.count is None
    are_serial = run_on and are_distinct and (np.median(np.abs(steps)) <= 2 if are_large else (abs(steps) == 1).all())
    remedy = f"set column= to one of {grid.choices()}"
    if is_named_so or are_serial or (unread and are_distinct and (in_order or values.min() >= 1000)):
        raise BadInput(f"{grid.label}: {grid.title(j)} has the only plain numbers, but they may be ids; {remedy}")
    if unread:
        grid.warn(f"read {grid.title(j)}, since {grid.title(unread[0])} holds more than plain numbers; {remedy}")
