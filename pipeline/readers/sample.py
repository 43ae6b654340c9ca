"""One sample of observations from a source."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from pipeline.readers.cells import column_kind
from pipeline.readers.choice import choose_column
from pipeline.readers.columns import note_idle_missing
from pipeline.readers.differences import durations, gaps
from pipeline.readers.events import EventLog, Events
from pipeline.readers.grid import Bools, Grid, quote
from pipeline.readers.keys import explain_unit_of_numbers, refuse_idle_keys
from pipeline.readers.options import UNIT_SECONDS, ReadOptions, listed
from pipeline.readers.selection import (
    counts_in,
    filled_rows,
    once_per,
    selected_grid,
    split_by,
    warn_of_many_bad_rows,
)
from pipeline.readers.unfinished import marked, warn_of_unused_marks
from pipeline.readers.units import in_unit, rounding_step
from pipeline.readers.values import FOR_TIMESTAMPS, question_tally, question_values, read_values
from sim.arrays import Floats, Ints
from sim.errors import BadInput


@dataclass(frozen=True)
class Sample:
    """Observations in the source's order, where they came from, and all that was skipped or assumed to get them."""

    values: Floats  # with `labels`, indices into them
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))  # for a gap, that of its later event
    table: str = ""  # equal for samples whose `rows` are rows of one table
    names: list[str] = field(default_factory=list)  # of the columns read
    labels: list[str] | None = None
    censored: Bools | None = None  # true where the value had not ended; None if all had
    origin: Literal["values", "gaps", "durations"] = "values"
    step: float | None = None  # what the times behind the values were rounded to, in the values' unit
    unit: float | None = None  # in seconds, if the values came from times
    are_times: bool = False  # of a column's own values: they are written as times, or `unit` says so
    tallied: bool = False  # from a frequency table, so the order means nothing
    events: Events | None = None  # those between which the gaps lie
    groups: dict[str, "Sample"] | None = None  # with `by`; the notes and warnings are on the whole


def read_sample(source: object, options: ReadOptions | None = None, categorical: bool = False) -> Sample:
    """Read a path, an array, a list, a Series, a data frame, a dict of columns or an Arrow table.

    `categorical` says that the user asked for labels, so that text is taken as labels whatever it looks like.
    """
    options = options or ReadOptions()
    if options.group is not None and not options.gaps:
        raise BadInput("group applies to gaps: add gaps=true, or use by for a distribution for each group")
    grid = selected_grid(source, options)
    empty = Sample(np.zeros(0), [], table=grid.identity, tallied=options.count is not None)
    if options.gaps:
        parts = _gaps(grid, options, empty)
    elif options.start is not None:
        parts = _durations(grid, options, empty)
    else:
        parts = _values(grid, options, empty, categorical)
    whole = parts[""] if options.by is None else _joined(parts)
    _check_keys(grid, whole, options)
    warn_of_many_bad_rows(grid)
    note_idle_missing(grid, options)
    if not options.gaps and whole.labels is None and not np.isin(whole.values, (0, 1)).all():
        warn_of_unused_marks(grid, options)
    return replace(whole, notes=grid.notes, warnings=grid.warnings)


def _gaps(grid: Grid, options: ReadOptions, empty: Sample) -> dict[str, Sample]:
    log = EventLog(grid, options)
    unit = None if log.column.kind == "number" else UNIT_SECONDS[options.time_unit]
    like = replace(empty, names=[grid.key_for(log.j)], origin="gaps", step=log.step, unit=unit)
    parts = {}
    for label in log.parts:
        values, at = gaps(log, label, options)
        parts[label] = replace(like, values=values, rows=grid.rows[at], events=log.events(label))
    return parts


def _durations(grid: Grid, options: ReadOptions, empty: Sample) -> dict[str, Sample]:
    found = durations(grid, options)
    names = [grid.key_for(j) for j in found.columns]
    unit = UNIT_SECONDS[options.time_unit] if found.are_times else None
    like = replace(empty, names=names, origin="durations", step=found.step, unit=unit)
    return _by_row(grid, options, like, found.at, found.values, found.unfinished | marked(grid, options))


def _values(grid: Grid, options: ReadOptions, empty: Sample, categorical: bool) -> dict[str, Sample]:
    named = [grid.find(name, "column") for name in listed(options.column)]
    if len(named) > 1:
        raise BadInput(
            f"{grid.label}: two columns in column= are a date and a time, so {FOR_TIMESTAMPS}; "
            "columns= draws several columns together"
        )
    j = named[0] if named else choose_column(grid, options, categorical)
    column, labels = read_values(grid, j, options, categorical)
    at = once_per(grid, filled_rows(grid, j, column), column, options)
    if labels is not None and options.censored is not None:
        raise BadInput(f"{grid.label}: {grid.title(j)} holds labels, which cannot be unfinished; leave out censored=")
    are_times = column.kind == "clock" or options.unit is not None
    values, like = column.data, replace(empty, names=[grid.key_for(j)], labels=labels, are_times=are_times)
    if options.count is None:
        question_tally(grid, j, values[at], options)
    if labels is None and options.count is None:
        question_values(grid, j, column, at, options)
    if column.kind == "clock":
        unit = options.time_unit
        values = in_unit(values, unit)
        like = replace(like, step=rounding_step(np.append(0, column.data[at]), unit), unit=UNIT_SECONDS[unit])
    return _by_row(grid, options, like, at, values, marked(grid, options))


def _by_row(
    grid: Grid, options: ReadOptions, like: Sample, at: Ints, values: Floats, censored: Bools
) -> dict[str, Sample]:
    """The samples of a quantity that each row gives once, or `count` times."""
    counts = counts_in(grid, at, options)
    chosen = split_by(grid, at, options)
    if like.labels is not None:  # keep those of the rows that are left, also with a count of 0
        used = np.unique(values[np.concatenate(list(chosen.values()))]).astype(np.int64)
        like = replace(like, labels=[like.labels[code] for code in used])
        values = np.searchsorted(used, values).astype(np.float64)
    if counts is not None:
        chosen = {label: np.repeat(rows, counts[rows]) for label, rows in chosen.items()}
    every = np.concatenate(list(chosen.values()))
    if censored[every].any():
        grid.note(f"{censored[every].sum():,} of {len(every):,} values had not ended, and count as lower bounds")
    return {
        label: replace(
            like, values=values[at], rows=grid.rows[at], censored=censored[at] if censored[at].any() else None
        )
        for label, at in chosen.items()
    }


def _joined(parts: dict[str, Sample]) -> Sample:
    samples = list(parts.values())
    masks = [np.zeros(len(s.values), dtype=bool) if s.censored is None else s.censored for s in samples]
    censored = np.concatenate(masks)
    return replace(
        samples[0],
        values=np.concatenate([sample.values for sample in samples]),
        rows=np.concatenate([sample.rows for sample in samples]),
        censored=censored if censored.any() else None,
        events=None,
        groups=parts,
    )


def _check_keys(grid: Grid, sample: Sample, options: ReadOptions) -> None:
    if sample.labels is not None:
        refuse_idle_keys(grid.label, options, ("unit",), f"column {quote(sample.names[-1])} holds labels")
    elif sample.unit is None:
        explain_unit_of_numbers(grid, sample.names[-1], options)
    if options.dayfirst is not None and not any(column_kind(column) == "timestamp" for column in grid.columns):
        refuse_idle_keys(grid.label, options, ("dayfirst",), "it has no dates whose order is in doubt")
