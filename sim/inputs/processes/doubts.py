"""Finds dependence in the inputs of a study that takes them all to be independent and identically distributed.

The tests share one chance of a false alarm, however many inputs there are. A dependence too weak to matter is passed
over, however many values show it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs.processes import order
from sim.inputs.processes.events import ArrivalOptions, Events
from sim.inputs.processes.log import within_hours
from sim.inputs.processes.rhythm import Gaps

# The chances of a false alarm in a study. They add up to 3%.
_TIME_OF_DAY, _WEEKDAY, _DAY = 0.008, 0.002, 0.002
_AUTOCORRELATION, _TREND, _SORTED = 0.008, 0.003, 0.001
_PAIRS = 0.006

_HARMLESS = 0.05
_MANY_TIES = 0.2
_MOST_LABELS = 20

Finding = Literal["nights", "time of day", "weekday", "day", "sorted", "trend", "autocorrelation", "correlation"]


@dataclass(frozen=True)
class Subject:
    """An input's values, which are the codes of labels if it is `labelled`, and the gaps of `events` if it has them.

    They are the `columns` of the `rows` of `table`.
    """

    values: Floats
    table: str = ""
    columns: tuple[str, ...] = ()
    rows: Ints | None = None
    labelled: bool = False
    events: Events | None = None


class Doubt(NamedTuple):
    """What was found about the input `name`. `size` is a rank correlation, or a rate's coefficient of variation.

    An autocorrelation has a `lag`, a correlation an `other` input, and a rate the `days` of its log.
    """

    name: str
    finding: Finding
    size: float = 0.0
    lag: int = 0
    other: str = ""
    days: int = 0


def _about_rates(name: str, events: Events, share: float) -> tuple[Doubt | None, Floats | None]:
    """The doubt about a log's rate, and its gaps with the stamps' rounding spread out."""
    try:
        # As plain instants, coarse stamps are spread over their step as fine ones are.
        log = within_hours(events.as_instants(), ArrivalOptions())
    except BadInput:
        return None, None
    has_nights, days = log.hours.length < log.hours.cycle, int(np.count_nonzero(log.totals))
    if events.groups is None and has_nights and days > 1:
        return Doubt(name, "nights", days=days), None
    gaps = Gaps(log, unbroken=events.groups is None)
    tests: dict[Finding, tuple[float, float, float]] = {
        "time of day": (*gaps.by_time_of_day(), _TIME_OF_DAY),
        "weekday": (*gaps.by_weekday(), _WEEKDAY),
        "day": (*gaps.by_day(), _DAY),
    }
    for finding, (p_value, cv, chance) in tests.items():
        if p_value < chance * share:
            return Doubt(name, finding, cv, days=days), None
    return None, gaps.lengths


def _about_order(name: str, values: Floats, share: float, stamped: bool) -> Doubt | None:
    if order.chance_of_being_sorted(values) < _SORTED * share:
        return Doubt(name, "sorted")
    trend = order.trend(values)
    if trend.p_value < _TREND * share and abs(trend.correlation) > _HARMLESS:
        return Doubt(name, "trend", trend.correlation)
    serial = order.autocorrelation(values)
    # A stamp that is rounded up lengthens one gap and shortens the next.
    from_rounding = stamped and serial.correlation < 0
    if serial.p_value < _AUTOCORRELATION * share and abs(serial.correlation) > _HARMLESS and not from_rounding:
        return Doubt(name, "autocorrelation", serial.correlation, serial.lag)
    return None


def _columns(subject: Subject, positions: Ints) -> list[Floats]:
    """The values at `positions`, or for labels an indicator of each of the commonest."""
    values = subject.values[positions]
    if not subject.labelled:
        return [values]
    codes, counts = np.unique(values, return_counts=True)
    commonest = codes[np.argsort(-counts, kind="stable")][: 1 if len(codes) == 2 else _MOST_LABELS]
    return [1.0 * (values == code) for code in commonest]


def _pair(first: Subject, second: Subject) -> order.Sign | None:
    """The test of two inputs that are different columns of the same rows, if they are that."""
    if first.rows is None or second.rows is None or first.table != second.table or first.columns == second.columns:
        return None
    shared, left, right = np.intersect1d(first.rows, second.rows, return_indices=True)
    if not len(shared):
        return None
    signs = [order.correlation(a, b) for a in _columns(first, left) for b in _columns(second, right)]
    return min(signs)._replace(p_value=min(signs).p_value * len(signs))


def _about_pairs(subjects: Mapping[str, Subject]) -> Iterator[Doubt]:
    signs = {(a, b): sign for a, b in combinations(subjects, 2) if (sign := _pair(subjects[a], subjects[b]))}
    for (first, second), sign in signs.items():
        if sign.p_value < _PAIRS / len(signs) and abs(sign.correlation) > _HARMLESS:
            yield Doubt(first, "correlation", sign.correlation, other=second)


def doubts(subjects: Mapping[str, Subject]) -> list[Doubt]:
    """At most one doubt about each input alone, and then one about each pair."""
    logs = sum(subject.events is not None for subject in subjects.values())
    found = []
    for name, subject in subjects.items():
        doubt, gaps = _about_rates(name, subject.events, 1 / logs) if subject.events else (None, None)
        if doubt is None and not subject.labelled:
            stamped = subject.events is not None and subject.events.resolution > _HARMLESS * subject.values.std()
            values = gaps if stamped and gaps is not None else subject.values
            if stamped and np.mean(subject.values == 0) > _MANY_TIES:
                # Spread evenly over its stamp, a burst of independent gaps would look like a run of alike ones.
                values = subject.values[subject.values > 0]
            doubt = _about_order(name, values, 1 / len(subjects), stamped)
        found += [doubt] if doubt else []
    return [*found, *_about_pairs(subjects)]
