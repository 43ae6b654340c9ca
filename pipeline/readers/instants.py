"""Columns of points in time: a date joined with its time, and times that look like plain numbers."""

import re
from dataclasses import replace

import numpy as np

from pipeline.readers.cells import column_kind, first_cells
from pipeline.readers.columns import has_leading_zeros, typed_column
from pipeline.readers.digits import chance_of_clock_digits, from_compact_stamps, looks_like_excel_dates
from pipeline.readers.grid import DAY, Grid, Typed, fold
from pipeline.readers.numerals import decimal_places
from pipeline.readers.options import CLOCK_FORMATS, ReadOptions, listed
from pipeline.readers.patterns import Pattern
from sim.arrays import Floats
from sim.errors import BadInput

_UNLIKELY = 0.1
_DIGIT_PATTERNS = ("%Y%m", "%y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d%H%M", "%y%m%d%H%M%S")
_UNIX_UNITS = {"seconds": 10**9, "milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_DUMMY_DAYS = np.array(["1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"], dtype="datetime64[D]").astype(np.int64)
_LONG_STAMP = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d[0-5]\d(?:\d{3}|\d{6}|\.\d+)")


def as_instants(grid: Grid, columns: dict[int, Typed], options: ReadOptions) -> dict[int, Typed]:
    """The columns, with numbers that spell times read as times. Numbers that may do so need `time_format`."""
    if options.time_format is not None:
        return columns
    columns = {j: _without_dummy_date(column) for j, column in columns.items()}
    numbers = {j: column for j, column in columns.items() if column.kind == "number" and column.filled.any()}
    stamps = {j: stamp for j, column in numbers.items() if (stamp := compact_stamps(grid, j, column))}
    plain = {j: column for j, column in numbers.items() if j not in stamps}
    for j, column in plain.items():
        _refuse_possible_dates(grid, j, column)
    if options.unit is not None:  # without it, the differences are in the column's own unit
        stamps |= {j: stamp for j, column in plain.items() if (stamp := _unix_times(grid, j, column))}
    if plain and _are_clock_digits(grid, plain):
        stamps |= {j: typed_column(grid, j, replace(options, time_format="h:mm")) for j in plain}
    return columns | stamps


def compact_stamps(grid: Grid, j: int, column: Typed) -> Typed | None:
    """The timestamps in a column of numbers like 20240131095800, if that is what it holds."""
    ticks = from_compact_stamps(column.data[column.filled])
    if ticks is None:
        return None
    example = column.data[column.filled][0]
    grid.note(f"in {grid.title(j)}, read numbers like {example:.0f} as dates (time_format=number if not)")
    data = np.zeros(len(column.data), dtype=np.int64)
    data[column.filled] = ticks
    return Typed("timestamp", data, column.filled)


def _refuse_possible_dates(grid: Grid, j: int, column: Typed) -> None:
    values, first = column.data[column.filled], int(column.filled.argmax())
    cells = grid.columns[j]
    if looks_like_excel_dates(values, grid.names[j]):
        problem = f"{values[0]} may be a spreadsheet date; set time_format=excel, or time_format=number if not"
        raise grid.error(j, first, problem)
    if not isinstance(cells, Typed) and all(_LONG_STAMP.fullmatch(str(cell)) for cell in first_cells(cells)):
        form: str | None = "%Y%m%d%H%M%S.%f" if "." in str(cells[first]) else "%Y%m%d%H%M%S%f"
    else:
        form = _pattern_of_digits(values)
    if form:
        problem = f"{values[0]:.15g} may be a date; set time_format={form}, or time_format=number if not"
        raise grid.error(j, first, problem)


def _pattern_of_digits(values: Floats) -> str | None:
    """A pattern by which all of several numbers spell dates."""
    distinct = np.unique(values[:200])
    if len(distinct) < 3 or not 1e4 < distinct[0] < distinct[-1] < 1e14:
        return None
    if distinct[0] > 1e7 and from_compact_stamps(np.round(distinct * 1e6)) is not None:
        return "%Y%m%d.%H%M" if decimal_places(distinct) in range(5) else "%Y%m%d.%H%M%S"
    for form in _DIGIT_PATTERNS:
        pattern = Pattern(form)
        # Ordinary numbers fit a pattern by chance if they are few and small, so these must fill it.
        least = 10 ** (pattern.width - (1 if form.startswith(("%y", "%Y")) else 2))
        fills = least <= distinct[0] and distinct[-1] < 10**pattern.width
        if fills and all(pattern.fits(value) and _has_a_likely_year(value, form) for value in distinct.tolist()):
            return form
    return None


def _has_a_likely_year(value: float, form: str) -> bool:
    return "%Y" not in form or 1950 <= (value // 100 if form == "%Y%m" else value % 10_000) <= 2060


def _unix_times(grid: Grid, j: int, column: Typed) -> Typed | None:
    """The timestamps in a column that counts from 1970, if all its values fall in the years 2001 to 2039."""
    values = column.data[column.filled]
    for name, ticks in _UNIX_UNITS.items():
        if 1e18 / ticks <= values.min() <= values.max() <= 2.2e18 / ticks:
            grid.note(f"in {grid.title(j)}, read {values[0]:.0f} as {name} since 1970 (time_format=number if not)")
            fractions, wholes = np.modf(np.where(column.filled, column.data, 0))
            microseconds = np.round(fractions * ticks / 1000).astype(np.int64)  # a float holds no more
            return Typed("timestamp", wholes.astype(np.int64) * ticks + 1000 * microseconds, column.filled)
    return None


def _without_dummy_date(column: Typed) -> Typed:
    """Databases, spreadsheets and parsers give a bare time of day the date from which they count."""
    if column.kind != "timestamp" or not np.isin(column.local[column.filled] // DAY, _DUMMY_DAYS).all():
        return column
    days = np.unique(column.local[column.filled] // DAY)
    return Typed("clock", column.local % DAY, column.filled) if len(days) == 1 else column


def _are_clock_digits(grid: Grid, columns: dict[int, Typed]) -> bool:
    """Leading zeros show that they are. Other signs lead to a question or, if they are weak, a warning."""
    values = np.concatenate([column.data[column.filled] for column in columns.values()])
    padded = any(has_leading_zeros(grid.columns[j]) for j in columns)
    chance = chance_of_clock_digits(values, padded)
    if chance is None:
        return False
    j, column = next(iter(columns.items()))
    if padded:
        grid.note(f"in {grid.title(j)}, read numbers like 0850 or 08.50 as times of day (time_format=number if not)")
        return True
    remedy = "may be a time of day; set time_format=h:mm, or time_format=number if not"
    if chance < _UNLIKELY:
        raise grid.error(j, int(column.filled.argmax()), f"{values[0]:g} {remedy}")
    if values.min() >= 100 or (values.min() >= 5 and values.max() <= 24):
        grid.warn(f"{values[0]:g} in {grid.title(j)} was read as a plain number, but {remedy}")
    return False


def joined(grid: Grid, date_j: int, time_j: int, options: ReadOptions) -> Typed:
    """The timestamps that a column of dates and a column of times of day give together."""
    pattern = None if options.pattern is None else Pattern(options.pattern)
    days, times = grid.columns[date_j], grid.columns[time_j]
    if pattern and pattern.has_date and pattern.has_clock and not isinstance(days, Typed):
        texts = times.data.tolist() if isinstance(times, Typed) else times
        cells = [f"{day} {time}" if day != "" != time else "" for day, time in zip(days, texts, strict=True)]
        return typed_column(replace(grid, columns=[cells] * len(grid.columns)), time_j, options)
    date, time = dates_in(grid, date_j, options), _times_of_day(grid, time_j, options)
    if date.kind == "number" and not (date.data % 1).any() and np.abs(date.data).max() < 10_000:
        grid.note(f"took the numbers in {grid.title(date_j)} to count days")
        date = Typed("timestamp", date.data.astype(np.int64) * DAY, date.filled)
    if (date.kind != "timestamp" and date.filled.any()) or (time.kind != "clock" and time.filled.any()):
        raise BadInput(
            f"{grid.label}: {grid.title(date_j)} and {grid.title(time_j)} are not a date and a time of day; "
            "name the date first, or set time_format="
        )
    halves = np.flatnonzero((date.filled != time.filled) & grid.sound)
    if len(halves):
        blank = time_j if date.filled[halves[0]] else date_j
        grid.reject(blank, halves, "the row has only one of the date and the time; fill in the other")
    midnights = (date.data - date.local % DAY).astype(np.int64)
    return Typed("timestamp", midnights + time.data.astype(np.int64), date.filled & time.filled, date.utc_offsets)


def dates_in(grid: Grid, j: int, options: ReadOptions) -> Typed:
    """A column that goes with a column of times, for which `time_format` may be meant."""
    is_for_dates = options.time_format == "excel" or (options.pattern and Pattern(options.pattern).has_date)
    options = options if is_for_dates else replace(options, time_format=None)
    return as_instants(grid, {j: typed_column(grid, j, options)}, options)[j]


def _times_of_day(grid: Grid, j: int, options: ReadOptions) -> Typed:
    form = options.time_format
    if form is None or (options.pattern and Pattern(options.pattern).has_date):
        form = "h:mm"
        if column_kind(grid.columns[j]) == "number":
            numbers = typed_column(grid, j, replace(options, time_format=None))
            fractions = np.flatnonzero(numbers.data % 1)
            if len(fractions):
                problem = "may be hours and minutes or part of a day; set time_format=h:mm or time_format=excel"
                raise grid.error(j, fractions[0], f"{numbers.data[fractions[0]]:g} {problem}")
    time = typed_column(grid, j, replace(options, time_format=form))
    if time.kind == "timestamp" and len(np.unique(time.local[time.filled] // DAY)) == 1:
        return Typed("clock", time.local % DAY, time.filled)  # databases give a bare time a dummy date
    return time


def in_own_format(grid: Grid, j: int, options: ReadOptions) -> ReadOptions:
    """The options for a column that a condition compares, to which `time_format` may not apply."""
    names = [name for key in (options.column, options.start, options.end) for name in listed(key)]
    is_read = len(grid.columns) == 1 or any(fold(str(name)) in (fold(grid.names[j]), str(j + 1)) for name in names)
    column, form = grid.columns[j], options.time_format
    kind = column_kind(column)
    if options.pattern:
        fits = not isinstance(column, Typed) and any(map(Pattern(options.pattern).fits, first_cells(column, 20)))
        form = form if fits and (is_read or kind != "number") else None
    elif not is_read:
        form = None
    if kind == "clock" and form not in CLOCK_FORMATS and not (options.pattern and form):
        form = "mm:ss" if is_read and not options.reads_instants else "h:mm"
    return replace(options, time_format=form, missing=options.missing if is_read else None)
