"""The times of events, in order within their groups."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.choice import choose_column
from pipeline.readers.columns import note_idle_missing, typed_column
from pipeline.readers.dates import dated_events, dates_of_groups, holds_dates, warn_of_unused_times
from pipeline.readers.grid import DAY, Grid, Kind, Typed
from pipeline.readers.instants import as_instants, joined
from pipeline.readers.keys import refuse_idle_time_keys
from pipeline.readers.labels import Labels, combined, spelled
from pipeline.readers.options import UNIT_SECONDS, ReadOptions, listed
from pipeline.readers.order import in_order
from pipeline.readers.selection import (
    counts_in,
    filled_rows,
    key_labels,
    once_per,
    refuse_blank_labels,
    selected_grid,
    split_by,
    warn_of_many_bad_rows,
)
from pipeline.readers.units import check_span, in_unit, rounding_step
from sim.arrays import Floats, Ints
from sim.errors import BadInput


@dataclass(frozen=True)
class Events:
    """Event times in the chosen unit, sorted by group and then by time.

    Timestamps count from the local midnight that begins `first_date`, and times of day from midnight. Plain numbers
    are as written.
    """

    times: Floats
    kind: Kind
    groups: Ints  # numbered in order of first appearance; all 0 without `group`
    group_names: list[str]
    first_date: date | None
    day: float | None  # its length in the unit; for plain numbers, only if `unit` says what they are
    counts: Ints | None  # with `count`, the events at each time
    rows: Ints
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class Ordered:
    """The rows of one label of `by` in the order of their events, with the times as the column holds them."""

    at: Ints
    groups: Ints
    times: NDArray
    group_names: list[str]


class EventLog:
    """A column of event times, with the rows that count and their groups."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self._options = grid, options
        self.grouping = [grid.find(name, "group") for name in listed(options.group)]
        named = [grid.find(name, "column") for name in listed(options.column)] or [choose_column(grid, options)]
        self.j = named[-1]
        self.column = self._read(named)
        at = once_per(grid, filled_rows(grid, self.j, self.column), self.column, options)
        groups = combined([self._group_labels(j, at) for j in self.grouping]) if self.grouping else None
        self.counts = counts_in(grid, at, options)
        self.parts = {label: self._ordered(rows, groups) for label, rows in split_by(grid, at, options).items()}
        every_time = np.concatenate([part.times for part in self.parts.values()])
        check_span(grid, every_time)
        self.step = rounding_step(every_time, options.time_unit)
        self._dates = dates_of_groups(grid, self.grouping, options) if self.column.kind == "clock" else None
        self._first_day = min(int(self._on_the_wall(part).min() // DAY) for part in self.parts.values())
        warn_of_many_bad_rows(grid)

    def events(self, label: str) -> Events:
        """The events of one label of `by`."""
        grid, part, unit = self.grid, self.parts[label], self._options.time_unit
        kind = "timestamp" if self._dates is not None else self.column.kind
        times, first_date = self._on_the_wall(part), None
        if kind == "timestamp":
            times, first_date = times - self._first_day * DAY, date(1970, 1, 1) + timedelta(days=self._first_day)
        order = np.lexsort((times, part.groups))  # the clock on the wall goes back in autumn
        at = part.at[order]
        return Events(
            times=times[order] if kind == "number" else in_unit(times[order], unit),
            kind=kind,
            groups=part.groups[order],
            group_names=part.group_names,
            first_date=first_date,
            day=None if kind == "number" and self._options.unit is None else UNIT_SECONDS["days"] / UNIT_SECONDS[unit],
            counts=None if self.counts is None else self.counts[at],
            rows=grid.rows[at],
            notes=grid.notes,
            warnings=grid.warnings,
        )

    def _on_the_wall(self, part: Ordered) -> NDArray:
        if self._dates is not None:
            return self._dates.local[part.at] + part.times
        return self.column.local[part.at] if self.column.kind == "timestamp" else part.times

    def _read(self, named: list[int]) -> Typed:
        grid, options, j = self.grid, self._options, self.j
        if len(named) == 2:
            return joined(grid, named[0], j, options)
        column = as_instants(grid, {j: typed_column(grid, j, options)}, options)[j]
        refuse_idle_time_keys(grid, [j], options)
        if isinstance(options.column, list):  # [Time] asks for that column alone
            return column
        if column.kind == "clock" and column.data.max() <= DAY:
            return dated_events(grid, j, column, self.grouping, options)
        if column.kind == "timestamp" and holds_dates(grid, j):
            warn_of_unused_times(grid, j, "column")
        return column

    def _group_labels(self, j: int, at: Ints) -> Labels:
        grid = self.grid
        if j != self.j:
            return refuse_blank_labels(grid, j, key_labels(grid, j, self._options), at, "group")
        if self.column.kind != "timestamp":
            raise BadInput(f"{grid.label}: {grid.title(j)} has no dates to group by; set group= to another column")
        days, codes = np.unique(self.column.local // DAY, return_inverse=True)
        return Labels(codes, [spelled(day * DAY, "timestamp") for day in days.tolist()])

    def _ordered(self, at: Ints, groups: Labels | None) -> Ordered:
        numbers, names = np.zeros(len(at), dtype=np.int64), []
        if groups is not None:
            codes, firsts, inverse = np.unique(groups.codes[at], return_index=True, return_inverse=True)
            by_appearance = np.argsort(firsts)
            numbers = np.argsort(by_appearance)[inverse]
            names = [groups.names[code] for code in codes[by_appearance]]
        check_span(self.grid, self.column.data[at])
        return Ordered(*in_order(self.grid, self.j, self.column, at, numbers), names)


def read_event_groups(source: object, options: ReadOptions) -> dict[str, Events]:
    """The events of each label of `by`. They share their notes and warnings, and their first date."""
    if options.start is not None or options.censored is not None:
        raise BadInput("events have one time each: name its column in column, and leave out start, end and censored")
    options = replace(options, gaps=True)
    log = EventLog(selected_grid(source, options), options)
    note_idle_missing(log.grid, options)
    return {label: log.events(label) for label in log.parts}


def read_events(source: object, options: ReadOptions) -> Events:
    """The times of the events in any source that `read_sample` takes."""
    if options.by is not None:
        raise BadInput("by gives several sets of events, where one is needed: use where instead")
    return read_event_groups(source, options)[""]
