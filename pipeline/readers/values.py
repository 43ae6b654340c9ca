"""A column read as it stands: numbers, durations, yes and no, or labels."""

import math
import re

import numpy as np

from pipeline.readers.cells import cell_kind, column_kind
from pipeline.readers.columns import has_leading_zeros, typed_column
from pipeline.readers.dates import holds_dates
from pipeline.readers.digits import chance_of_clock_digits
from pipeline.readers.grid import DAY, HOUR, Grid, Typed, fold, quote
from pipeline.readers.instants import compact_stamps
from pipeline.readers.keys import refuse_idle_keys, refuse_idle_time_keys
from pipeline.readers.labels import BLANK, Labels, as_flags, column_labels, refuse_unlikely_labels
from pipeline.readers.options import ReadOptions
from sim.arrays import Ints
from sim.errors import BadInput

FOR_TIMESTAMPS = "set gaps=true for the times between them, or start= and end= for durations"

_NAMES_INSTANTS = re.compile(
    r"(?:time)?(?:of)?(?:arriv(?:als?|ed)|depart(?:ure|ed)|start(?:ed)?|beg[aiu]n)(?:time|at)?"
)
_NAMES_COUNTS = re.compile(r"counts?|freq(?:uency|uencies)?\.?|tally|occurrences|times")
_NAMES_PERIODS = re.compile(r"|.*id|n|no\.?|#|index|row|obs|run|t|period|day|date|week|month|year|hour|shift")
_COINCIDENCE = 1e-4


def read_values(grid: Grid, j: int, options: ReadOptions, categorical: bool) -> tuple[Typed, list[str] | None]:
    """Column j and, if it holds labels, the labels that its values index."""
    column = grid.columns[j]
    kind = column_kind(column)
    if not isinstance(column, Typed) and options.pattern is None and (kind is None or categorical):
        labels = column_labels(grid, j, options)
        if labels.names and not (kind and all(cell_kind(name) == kind for name in labels.names)):
            refuse_idle_keys(grid.label, options, ("time_format",), f"{grid.title(j)} holds text, not times")
            return _read_text(grid, j, labels, categorical)
    typed = typed_column(grid, j, options)
    refuse_idle_time_keys(grid, [j], options)
    may_be_stamps = typed.kind == "number" and options.time_format is None and not categorical
    if typed.kind == "timestamp":
        raise BadInput(f"{grid.label}: {grid.title(j)} holds timestamps; {FOR_TIMESTAMPS}")
    if may_be_stamps and compact_stamps(grid, j, typed):
        raise BadInput(f"{grid.label}: {grid.title(j)} holds dates; {FOR_TIMESTAMPS} (time_format=number if not)")
    return typed, None


def _read_text(grid: Grid, j: int, labels: Labels, categorical: bool) -> tuple[Typed, list[str] | None]:
    if grid.names[j] in labels.names and len(grid.columns) > 1:
        repeated = np.flatnonzero(labels.codes == labels.names.index(grid.names[j]))
        first_column = grid.columns[j - 1]
        if not isinstance(first_column, Typed) and first_column[repeated[0]] == grid.names[j - 1]:
            grid.reject(j, repeated, f"{quote(grid.names[j])} repeats the heading; delete the row")
    if not categorical:
        if flags := as_flags(grid, j, labels):
            return flags, None
        refuse_unlikely_labels(grid, j, labels)
    return Typed("number", labels.codes.astype(np.float64), labels.codes != BLANK), labels.names


def question_values(grid: Grid, j: int, column: Typed, at: Ints, options: ReadOptions) -> None:
    """Point out values that may not be observations of the quantity: a total, or times of day."""
    values = column.data[at]
    others = values[:-1].astype(np.float64)
    stands_out = len(others) > 3 and 0 <= others.min() < others.max() < values[-1] / 1.5 < 1e300
    if stands_out and math.isclose(others.sum(), values[-1]):
        grid.note(f"kept row {grid.rows[at[-1]]}, though it is the sum of the rows above; delete it if it is a total")
    if column.kind == "clock" and _are_times_of_day(grid, j, values):
        grid.warn(f"{grid.title(j)} was read as durations, but looks like times of day; {FOR_TIMESTAMPS}")
    if column.kind == "number" and options.time_format is None and _may_be_clock_digits(grid, j, values):
        grid.warn(
            f"{grid.title(j)} was read as plain numbers, but they never end in 60 to 99, as if {values[0]:g} were a "
            "time; set time_format=h:mm or time_format=mm:ss, or time_format=number if not"
        )


def _are_times_of_day(grid: Grid, j: int, ticks: Ints) -> bool:
    cells = grid.columns[j]
    if not isinstance(cells, Typed) and any(re.search(r":\d\d ?[ap]\.?m", str(cell).lower()) for cell in cells[:20]):
        return True
    if ticks.max() > DAY or len(ticks) < 2:
        return False
    if _NAMES_INSTANTS.fullmatch(re.sub(r"[\W_]", "", fold(grid.names[j]))) and np.median(ticks) >= HOUR:
        return True
    steps = np.diff(ticks)
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    # Independent values rise at half their steps, with a variance of (n + 1) / 12.
    runs_one_way = abs(rises - falls) / 2 > 4 * math.sqrt((rises + falls + 2) / 12)
    hardly_turns = len(ticks) >= 5 and ticks.min() >= 5 * HOUR and np.abs(steps).sum() < 1.1 * np.ptp(ticks)
    return bool(runs_one_way or hardly_turns)


def _may_be_clock_digits(grid: Grid, j: int, values: np.ndarray) -> bool:
    """Numbers that cluster, like those from 100 to 150, avoid 60 to 99 too. So they must fill several hundreds."""
    chance = chance_of_clock_digits(values[:10_000], has_leading_zeros(grid.columns[j]))
    wholes = np.unique(values // (1 if values.max() <= 24 else 100))
    return chance is not None and chance < _COINCIDENCE and len(wholes) > 2


def question_tally(grid: Grid, j: int, values: np.ndarray, options: ReadOptions) -> None:
    """Point out a table of values and their frequencies that is read as one observation to a row."""
    if len(grid.columns) < 2 or len(grid.columns) > 4:
        return
    tallies = [k for k, name in enumerate(grid.names) if _NAMES_COUNTS.fullmatch(fold(name))]
    tallies = [k for k in tallies if column_kind(grid.columns[k]) == "number"]
    if not tallies:
        return
    count = tallies[0]
    if count != j and len(np.unique(values)) == len(values):
        grid.warn(
            f"each row was read as one observation; set count={grid.names[count]} if {grid.title(count)} "
            "says how often its value was seen"
        )
    chose_the_counts = count == j and options.column is None and len(grid.columns) == 2
    if chose_the_counts and not _NAMES_PERIODS.fullmatch(fold(grid.names[1 - j])) and not holds_dates(grid, 1 - j):
        raise BadInput(
            f"{grid.label}: this may be a frequency table; set column={grid.names[1 - j]} count={grid.names[j]} "
            f"if so, or column={grid.names[j]} if the counts are the data"
        )
