"""Find the dates that belong to a column of times of day, so that days are not lost between them."""

import re

import numpy as np

from pipeline.readers.cells import column_kind, first_cells
from pipeline.readers.digits import from_compact_stamps, looks_like_excel_dates
from pipeline.readers.grid import DAY, Grid, Typed, fold
from pipeline.readers.instants import dates_in, joined
from pipeline.readers.labels import BLANK, exact_labels
from pipeline.readers.options import ReadOptions
from pipeline.readers.times import MONTH
from sim.errors import BadInput

_DATE_OR_TIME = re.compile(r"dates?|datum|day|dt|fecha|times?|tm|clock|hour|(?:uhr)?zeit|heure|hora|of|[\W_]")
_NAMES_DAYS = re.compile(r"(?:week)?day|day(?:ofweek|no\.?|number|#)|.*date|date.*|datum|wochentag|fecha|dia|jour")
_DAY_WORD = re.compile(r"date|day|datum|fecha")
_DAY_TEXT = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?|day ?\d+|\d\d?/\d\d?|\d\d?\.\d\d?\."
    rf"|{MONTH}[- ]\d\d?|\d\d?\.?[- ]?{MONTH}",
    re.IGNORECASE,
)
_BIRTH = re.compile(r"birth|born|dob|geburt")
_TIME_OF_DAY = re.compile(r"[T :](?!0?0:00(?::00)?|12:00(?::00)? ?AM|00\b)\d\d?[:.]\d\d")


def holds_dates(grid: Grid, j: int) -> bool:
    """Whether column j holds dates with no time of day."""
    column = grid.columns[j]
    kind = column_kind(column)
    if kind == "timestamp" and isinstance(column, Typed):
        return not (column.local[column.filled] % DAY).any()
    head = column.data[column.filled][:200].tolist() if isinstance(column, Typed) else first_cells(column)
    if kind == "timestamp":
        return not any(_TIME_OF_DAY.search(str(cell)) for cell in head)
    if kind != "number" or not all(re.fullmatch(r"(?:\d{5}|\d{8})(?:\.0)?", str(cell)) for cell in head):
        return False
    numbers = np.array(head, dtype=np.float64)
    return from_compact_stamps(numbers) is not None or looks_like_excel_dates(numbers, grid.names[j])


def date_for(grid: Grid, j: int) -> int | None:
    """The column of dates whose name pairs it with column j, as AdmitDate goes with AdmitTime, or Date with any."""
    dates = _date_columns(grid, [j])
    paired = [d for d in dates if grid.names[d] and _stem(grid.names[d]) == _stem(grid.names[j])]
    if not paired and len(dates) == 1 and not _stem(grid.names[dates[0]]):
        paired = dates
    return paired[0] if len(paired) == 1 else None


def dated_events(grid: Grid, j: int, times: Typed, groups: list[int], options: ReadOptions) -> Typed:
    """Times of day with their dates, where the table has several dates and the groups do not keep them apart."""
    dates = [d for d in _date_columns(grid, [j]) if _varies_within(grid, d, groups)]
    if not dates:
        _warn_of_days(grid, j, groups)
        return times
    if any(holds_dates(grid, g) or _NAMES_DAYS.fullmatch(fold(grid.names[g])) for g in groups):
        return times
    d = date_for(grid, j)
    if d in dates and d is not None:
        stamps = joined(grid, d, j, options)
        if not _date_is_of_a_shift(stamps):
            grid.note(f"joined {grid.title(j)} with the dates in {grid.title(d)}")
            return stamps
    date, time = grid.key_for(dates[0] if d is None else d), grid.key_for(j)
    raise BadInput(
        f"{grid.label}: {grid.title(j)} has no dates, but there are some in {grid.choices(dates)}; set "
        f"column=[{date},{time}] to join them, group={date} for gaps within each date, or column=[{time}] for neither"
    )


def dated_durations(grid: Grid, start: int, end: int, options: ReadOptions) -> tuple[Typed, Typed] | None:
    """Start and end with their dates, where the table has a column of dates for each and they differ."""
    dates = _date_columns(grid, [start, end]) or _day_columns(grid, start, end)
    first, last = date_for(grid, start), date_for(grid, end)
    if first is not None and last is not None and first != last:
        if _are_equal(grid, first, last):
            return None
        grid.note(f"joined the start and the end with the dates in {grid.choices([first, last])}")
        return joined(grid, first, start, options), joined(grid, last, end, options)
    if all(_are_equal(grid, dates[0], other) for other in dates[1:]):
        return None
    began, ended = grid.key_for(start), grid.key_for(end)
    raise BadInput(
        f"{grid.label}: start and end have no dates, but there are some in {grid.choices(dates)}; join them, as in "
        f"start=[{grid.key_for(dates[0])},{began}] end=[{grid.key_for(dates[1])},{ended}], "
        f"or set start=[{began}] end=[{ended}] to do without"
    )


def dates_of_groups(grid: Grid, groups: list[int], options: ReadOptions) -> Typed | None:
    """The dates in a column that groups the rows, if there is one and it can be read with no question."""
    d = next((g for g in groups if holds_dates(grid, g)), None)
    if d is None:
        return None
    alone = Grid(grid.label, [grid.names[d]], [grid.columns[d]], grid.rows)
    try:
        dates = dates_in(alone, 0, options)
    except BadInput:
        return None
    return dates if dates.kind == "timestamp" else None


def warn_of_unused_times(grid: Grid, j: int, key: str) -> None:
    """Point out the times of day beside a column of dates that is read alone."""
    for other, column in enumerate(grid.columns):
        if column_kind(column) == "clock" and date_for(grid, other) == j:
            both = f"{key}=[{grid.key_for(j)},{grid.key_for(other)}]"
            alone = f"{key}=[{grid.key_for(j)}]"
            grid.warn(f"{grid.title(j)} gives only whole days; {both} adds the times of day, and {alone} does without")
            return


def _date_columns(grid: Grid, besides: list[int]) -> list[int]:
    others = [j for j, name in enumerate(grid.names) if j not in besides and not _BIRTH.search(fold(name))]
    return [j for j in others if holds_dates(grid, j)]


def _day_columns(grid: Grid, start: int, end: int) -> list[int]:
    """The columns named as the days of the start and of the end, in whatever form they give them."""
    named = [d for d, name in enumerate(grid.names) if d not in (start, end) and _DAY_WORD.search(fold(name))]
    return [d for j in (start, end) for d in named if _stem(grid.names[d]) == _stem(grid.names[j])]


def _holds_days(grid: Grid, j: int) -> bool:
    """Whether a column's heading or its cells say that it gives the day, though not as a whole date."""
    name, column = fold(grid.names[j]), grid.columns[j]
    if _BIRTH.search(name):
        return False
    head = [] if isinstance(column, Typed) else first_cells(column)
    return bool(_NAMES_DAYS.fullmatch(name) or (head and all(_DAY_TEXT.fullmatch(str(cell)) for cell in head)))


def _stem(name: str) -> str:
    return _DATE_OR_TIME.sub("", fold(name))


def _varies_within(grid: Grid, j: int, groups: list[int]) -> bool:
    codes = exact_labels(grid, j).codes
    filled = codes != BLANK
    if not groups:
        return len(np.unique(codes[filled])) > 1 or (filled.any() and not filled.all())
    keys = np.column_stack([exact_labels(grid, g).codes for g in groups])[filled]
    return len(np.unique(np.column_stack([keys, codes[filled]]), axis=0)) > len(np.unique(keys, axis=0))


def _are_equal(grid: Grid, one: int, other: int) -> bool:
    """Whether two columns agree wherever both are filled."""
    left, right = exact_labels(grid, one), exact_labels(grid, other)
    pairs = set(zip(left.codes.tolist(), right.codes.tolist(), strict=True))
    return all(BLANK in (a, b) or left.names[a] == right.names[b] for a, b in pairs)


def _date_is_of_a_shift(stamps: Typed) -> bool:
    """Whether a log that is otherwise in order passes midnight with no change of date."""
    local = stamps.local[stamps.filled]
    steps, same_date = np.diff(local), np.diff(local // DAY) == 0
    falls = steps < 0
    return bool(falls.any() and (steps > 0).sum() > falls.sum() and (same_date & (steps < -DAY // 2))[falls].all())


def _warn_of_days(grid: Grid, j: int, groups: list[int]) -> None:
    for d in range(len(grid.names)):
        if d != j and not groups and _holds_days(grid, d) and _varies_within(grid, d, groups):
            remedy = f"group={grid.key_for(d)} keeps them apart"
            grid.warn(f"the gaps take no account of the days in {grid.title(d)}; {remedy}")
