"""The events that a reader found, in the form that the fit of arrivals takes."""

from contextlib import suppress
from datetime import date

import numpy as np

from pipeline import readers
from sim.arrays import Ints
from sim.inputs.processes.events import SECONDS_IN_A_DAY, Events

_EPOCH = date(1970, 1, 1)
_SPARSEST = 50  # numbers for each group, beyond which the groups' names are codes and not days


def _day_numbers(names: list[str]) -> tuple[Ints, bool]:
    """The number of each group's day, so that days with no event can be seen, and whether they count from 1970."""
    with suppress(ValueError):
        return np.array([(date.fromisoformat(name) - _EPOCH).days for name in names]), True
    with suppress(ValueError, OverflowError):
        numbers = np.array([int(name) for name in names], dtype=np.int64)
        if np.ptp(numbers) < _SPARSEST * len(names):
            return numbers, False
    return np.arange(len(names)), False


def events_of(read: readers.Events) -> Events:
    """Plain numbers with no unit are taken as seconds, which matters only if a period or an hour is named."""
    day = read.day or SECONDS_IN_A_DAY
    times, groups, dated = read.times, None, False
    if read.group_names:
        numbers, dated = _day_numbers(read.group_names)
        groups = numbers[read.groups]
    if read.first_date is not None:
        times, dated = times + (read.first_date - _EPOCH).days * day, True
    counts = None if read.counts is None else read.counts.astype(np.float64)
    return Events(times, day, read.kind != "number", dated, groups, counts, read.day is not None)
