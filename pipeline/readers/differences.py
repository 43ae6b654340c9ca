"""Gaps between successive events, and durations between a start and an end."""

from dataclasses import dataclass

import numpy as np

from pipeline.readers.columns import typed_column
from pipeline.readers.conditions import given_value
from pipeline.readers.dates import dated_durations, holds_dates, warn_of_unused_times
from pipeline.readers.events import EventLog
from pipeline.readers.grid import DAY, HOUR, Bools, Grid, Typed, counted, row_list
from pipeline.readers.instants import as_instants, joined
from pipeline.readers.keys import refuse_idle_time_keys
from pipeline.readers.labels import spelled
from pipeline.readers.options import ReadOptions, listed
from pipeline.readers.selection import filled_rows, once_per, still_sound
from pipeline.readers.units import check_span, rounding_step, subtract
from sim.arrays import Floats, Ints
from sim.errors import BadInput


def gaps(log: EventLog, label: str, options: ReadOptions) -> tuple[Floats, Ints]:
    """The times between successive events of a group, and for each the index of the later event's row."""
    grid, part = log.grid, log.parts[label]
    repeats = 1 if log.counts is None else log.counts[part.at]
    at, groups, times = (np.repeat(values, repeats) for values in (part.at, part.groups, part.times))
    within = groups[1:] == groups[:-1]
    if not within.any() and options.by is None:
        where = f" in one group of {grid.title(log.grouping[0])}" if log.grouping else ""
        raise BadInput(
            f"{grid.label}: gaps=true needs two values of {grid.title(log.j)}{where}; add data or leave it out"
        )
    if log.column.kind != "number" and within.any():
        offsets = log.column.utc_offsets
        _warn_of_nights(log, times if offsets is None else times + offsets[at[0]], within)
    return subtract(grid, times[1:][within], times[:-1][within], options.time_unit), at[1:][within]


def _warn_of_nights(log: EventLog, times: Ints, within: Bools) -> None:
    """Point out closed hours: a gap that changes the date and dwarfs every gap within a day."""
    steps, new_day = np.diff(times)[within], np.diff(times // DAY)[within] > 0
    if not new_day.any() or (~new_day).sum() < 3 or not steps[~new_day].any():
        return
    if steps[new_day].min() > max(2 * int(steps[~new_day].max()), 4 * HOUR):
        has_dates = log.column.kind == "timestamp"
        names = [log.grid.key_for(j) for j in (*log.grouping, log.j)]
        key = f"group={names[0]}" if len(names) == 1 else f"group=[{','.join(names)}]"
        remedy = key if has_dates else "a column of days in group="
        log.grid.warn(f"the gaps include {counted(int(new_day.sum()), 'night')}; {remedy} leaves the nights out")


@dataclass(frozen=True)
class Durations:
    """End minus start for the rows at `at`, in a column as long as the grid."""

    at: Ints
    values: Floats
    unfinished: Bools
    columns: list[int]
    step: float | None
    are_times: bool


def durations(grid: Grid, options: ReadOptions) -> Durations:
    """The durations of the rows that have both ends or, with `observed_until`, of all that had begun by then."""
    (first_j, start), (j, end) = _start_and_end(grid, options)
    at = once_per(grid, filled_rows(grid, first_j, start), start, options)
    if end.filled.any() and (start.kind != end.kind or (start.utc_offsets is None) != (end.utc_offsets is None)):
        raise BadInput(f"{grid.label}: start and end hold different kinds of time; write both columns in one form")
    first, last = start.data, end.data.astype(start.data.dtype)
    stamps = np.concatenate([first[at], last[at][end.filled[at]]])
    check_span(grid, stamps)
    are_times_of_day = start.kind == "clock" and first[at].max() <= DAY
    if are_times_of_day:
        overnight = at[end.filled[at] & (last[at] - first[at] < -DAY // 2)]
        if len(overnight):
            grid.note(f"took {grid.title(j)} to be on the next day at {row_list(grid.rows[overnight])}")
            last[overnight] += DAY
    backwards = at[end.filled[at] & (last[at] < first[at])]
    grid.reject(j, backwards, "the end is before the start; correct the row, or swap start= and end=")
    at = still_sound(grid, at)
    unfinished = np.zeros(len(first), dtype=bool)
    if options.observed_until is None:
        at = _without_blank_ends(grid, j, at, end)
    else:
        until = np.full(len(first), _until(grid, start, end, at, options))
        if are_times_of_day:
            until += DAY * (until - first < -DAY // 2)
        unfinished = ~end.filled | (last > until)
        at = _begun_by(grid, at, first, until, unfinished, end)
        last = np.where(unfinished, until, last)
    values = np.zeros(len(first))
    values[at] = subtract(grid, last[at], first[at], options.time_unit)
    return Durations(
        at, values, unfinished, [first_j, j], rounding_step(stamps, options.time_unit), start.kind != "number"
    )


def _start_and_end(grid: Grid, options: ReadOptions) -> list[tuple[int, Typed]]:
    named = [[grid.find(name, key) for name in listed(getattr(options, key))] for key in ("start", "end")]
    start_j, end_j = named[0][-1], named[1][-1]
    alone = [columns[0] for columns in named if len(columns) == 1]
    read = as_instants(grid, {j: typed_column(grid, j, options) for j in alone}, options)
    start, end = (joined(grid, js[0], js[1], options) if len(js) == 2 else read[js[0]] for js in named)
    if len(alone) == 2:
        refuse_idle_time_keys(grid, alone, options)
    if not isinstance(options.start, list) and not isinstance(options.end, list):
        if start.kind == "clock" and start.data.max() <= DAY:
            start, end = dated_durations(grid, start_j, end_j, options) or (start, end)
        elif start.kind == "timestamp" and holds_dates(grid, start_j):
            warn_of_unused_times(grid, start_j, "start")
    elif start.kind == "timestamp" and end.kind == "clock" and len(named[0]) == 2:
        named[1] = [named[0][0], end_j]  # the start's date serves for both
        end = joined(grid, named[0][0], end_j, options)
    if named[0][0] == named[1][0] and start_j != end_j and start.kind == end.kind == "timestamp":
        end = _past_midnight(grid, end_j, start, end)
    return [(start_j, start), (end_j, end)]


def _past_midnight(grid: Grid, j: int, start: Typed, end: Typed) -> Typed:
    """With one date for both, an end far before its start is on the next day."""
    overnight = start.filled & end.filled & (end.data - start.data < -DAY // 2)
    if overnight.any():
        grid.note(f"took {grid.title(j)} to be on the next day at {row_list(grid.rows[overnight])}")
    return Typed(end.kind, end.data + DAY * overnight, end.filled, end.utc_offsets)


def _without_blank_ends(grid: Grid, j: int, at: Ints, end: Typed) -> Ints:
    blank = at[~end.filled[at]]
    remedy = "set observed_until= to when the log was closed"
    if len(blank) == len(at):
        raise BadInput(f"{grid.label}: no row has both a start and an end; check start= and end=, or {remedy}")
    if len(blank):
        grid.warn(
            f"{len(blank):,} of {len(at):,} rows have no end in {grid.title(j)} and were left out "
            f"({row_list(grid.rows[blank])}). "
            f"If they had not yet ended, the longest are missing and the rest are too short; {remedy}"
        )
    return at[end.filled[at]]


def _until(grid: Grid, start: Typed, end: Typed, at: Ints, options: ReadOptions) -> float:
    """`observed_until` as the start column holds times. A date means its end if the log goes on into that day."""
    given, is_date = given_value(grid, options.observed_until, [start.kind], "observed_until", options)
    if start.kind != "timestamp":
        return given.data[0]
    until = given.local[0]
    seen = np.concatenate([start.local[at], end.local[at][end.filled[at]]])
    if is_date and (seen % DAY).any():
        if ((seen > until) & (seen < until + DAY)).any():
            until += DAY
        grid.note(f"took observed_until as {spelled(until, 'timestamp')} 00:00 (add a time of day if not)")
    if start.utc_offsets is None:
        return until
    if given.utc_offsets is not None:
        return given.data[0]
    return until - start.utc_offsets[at[start.data[at].argmax()]]


def _begun_by(grid: Grid, at: Ints, first: np.ndarray, until: np.ndarray, unfinished: Bools, end: Typed) -> Ints:
    """The rows that were seen for some time, with a word on those that go past `observed_until`."""
    unseen = unfinished[at] & (first[at] >= until[at])
    if unseen.all():
        raise BadInput(f"{grid.label}: every start is after observed_until; set it to when the log was closed")
    if unseen.any():
        grid.note(f"left out {row_list(grid.rows[at[unseen]])}, which had not begun before observed_until")
    at = at[~unseen]
    cut_short = at[unfinished[at] & end.filled[at]]
    if len(cut_short):
        grid.note(f"took {row_list(grid.rows[cut_short])}, which ended after observed_until, as unfinished then")
    return at
