"""From events to days: which were observed, and when in its day each arrival came."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs.processes import hours as opening
from sim.inputs.processes.events import WEEK, ArrivalOptions, Events, spread
from sim.inputs.processes.hours import Hours

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SATURDAY = 5

_FIRST_WEEKDAY = 3  # 1 January 1970 was a Thursday
_MOST_DAYS = 100_000
_MISSED = 10.0  # a stretch is not empty by chance if so many arrivals were expected in it
_CHANCE_OF_EMPTY_DAYS = 1e-3
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Log:
    """`weights[i]` arrivals came `offsets[i]` after the opening of the observed day `days[i]`.

    `weekdays` has an entry for each observed day, empty or not. With `intervals`, the hours are cut into that many,
    and an offset is the middle of one. `shut` are the weekdays on which nobody ever came. While a log is being made,
    `positions` say which event each arrival was.
    """

    hours: Hours
    offsets: Floats
    weights: Floats
    days: Ints
    weekdays: Ints
    intervals: int = 0
    dated: bool = False
    shut: tuple[int, ...] = ()
    positions: Ints | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def totals(self) -> Floats:
        """The arrivals of each day."""
        return np.asarray(np.bincount(self.days, self.weights, len(self.weekdays)), np.float64)

    def steps(self, count: int) -> Ints:
        """The step of each arrival, if the hours are cut into `count`."""
        return np.minimum((self.offsets * (count / self.hours.length)).astype(np.int64), count - 1)

    def weekday_name(self, weekday: int) -> str:
        return WEEKDAYS[weekday] if self.dated else f"day {weekday + 1} of the week"

    def only(self, kept: np.ndarray, note: str) -> "Log":
        """With the days for which `kept` is true."""
        rows = kept[self.days]
        days = (np.cumsum(kept) - 1)[self.days[rows]]
        arrivals = {"offsets": self.offsets[rows], "weights": self.weights[rows], "days": days}
        positions = None if self.positions is None else self.positions[rows]
        return replace(self, **arrivals, weekdays=self.weekdays[kept], positions=positions, notes=[*self.notes, note])


def _restarts(events: Events) -> bool:
    """Whether the times start again in each group, and do not run on through the groups."""
    if events.groups is None or (events.clock and events.times.min() > 2 * events.day):
        return False
    ordered = events.times[np.lexsort((events.times, events.groups))]
    few = len(ordered) < _MISSED or np.ptp(events.groups) == 0
    return bool(few or (events.clock and ordered.max() < 2 * events.day) or (np.diff(ordered) < 0).any())


def _cycle(events: Events, options: ArrivalOptions, restarts: bool) -> float | None:
    if isinstance(options.period, int | float):
        return float(options.period)
    if events.clock or options.period or (options.on_the_clock and not restarts):
        return events.day
    return None if restarts or options.closes is not None else events.evident_day


def _placed(events: Events, options: ArrivalOptions) -> tuple[Hours, Floats, Floats]:
    """The hours, and each event's day number and time since opening."""
    restarts = _restarts(events)
    cycle = _cycle(events, options, restarts)
    groups = events.groups if restarts and events.groups is not None else np.zeros(len(events.times))
    if cycle is None:
        if events.groups is not None and not restarts:
            raise BadInput("the times run on from one group to the next; set period to the length of a day")
        hours = opening.back_to_back(events, options)
        return hours, groups.astype(np.float64), events.times - hours.opens
    if events.resolution > cycle * (1 + _TOLERANCE):
        raise BadInput(f"the times are {events.resolution:g} apart, which is more than a period; set a longer period")
    if restarts and np.ptp(events.times) > 2 * cycle:
        raise BadInput(
            f"a group spans {np.ptp(events.times):g}, but a day or period is {cycle:g}; check unit and period"
        )
    hours = opening.within_a_cycle(events, options, cycle)
    days, offsets = hours.place(events.times)
    if events.groups is not None and not restarts:
        pairs = np.unique(np.column_stack((days, events.groups)), axis=0)
        if len(pairs) > 2 * len(np.unique(days)) or (np.diff(events.groups[np.argsort(events.times)]) < 0).mean() > 0.1:
            raise BadInput(
                "group must name the day, but its groups overlap in time; pick one with where, or drop group"
            )
    return hours, days + groups, offsets


def within_hours(events: Events, options: ArrivalOptions) -> Log:
    """The arrivals in the opening hours, on every day from the first to the last."""
    hours, numbers, offsets = _placed(events, options)
    if np.ptp(numbers) >= _MOST_DAYS:
        raise BadInput(f"the log spans {np.ptp(numbers):,.0f} periods, over {_MOST_DAYS:,}; check its times and period")
    coarse, slack = opening.is_coarse(events, hours.length), _TOLERANCE * hours.length
    inside = (offsets >= -slack) & (offsets <= hours.length + (-slack if coarse else slack))
    weights, span = events.weights, f"{hours.text(0)} to {hours.text(hours.length)}"
    if weights[inside].sum() < 2:
        raise BadInput(
            f'fewer than 2 arrivals lie in the hours {span}; check opens, closes and unit, and quote a time, as "18:00"'
        )
    outside = weights[~inside].sum()
    said = [f"Left out {outside:,.0f} of {weights.sum():,.0f} arrivals, outside the hours {span}."] if outside else []
    given = None not in (options.opens, options.closes)
    notes, warnings = (said, []) if given else ([], [f"{text} Set opens and closes to confirm them." for text in said])
    intervals = round(hours.length / events.resolution) if coarse else 0
    if coarse and abs(intervals * events.resolution - hours.length) > slack:
        raise BadInput(
            f"the hours {span} hold no whole number of intervals of {events.resolution:g}; set opens and closes"
        )
    offsets = offsets[inside] + events.resolution / 2 if coarse else spread(offsets[inside], events.resolution)
    first, last = int(numbers[inside].min()), int(numbers[inside].max())
    weekdays = (np.arange(last - first + 1) + (first + _FIRST_WEEKDAY if events.dated else 0)) % WEEK
    days = (numbers[inside] - first).astype(np.int64)
    log = Log(hours, offsets.clip(0, hours.length), weights[inside], days, weekdays, intervals, events.dated)
    return replace(log, positions=np.flatnonzero(inside), notes=notes, warnings=warnings)


def _is_cut(log: Log, day: int, offsets: Floats) -> bool:
    """Whether `day` begins later, by `offsets`, than chance allows and than any other day does."""
    starts = np.full(len(log.weekdays), np.inf)
    np.minimum.at(starts, log.days, offsets)
    others = np.delete(starts, day)
    others = others[np.isfinite(others)]
    return starts[day] > others.max() and log.weights[offsets < starts[day]].sum() > _MISSED * len(others)


def _without_part_days(log: Log) -> Log:
    """A log that begins or ends in the middle of a day would make that day look quiet."""
    kept = np.full(len(log.weekdays), True)
    if len(kept) == 1:
        return log
    kept[0], kept[-1] = not _is_cut(log, 0, log.offsets), not _is_cut(log, len(kept) - 1, -log.offsets)
    if not log.totals[kept].any():
        raise BadInput("the log holds no whole day; set opens and closes to the times at which it begins and ends")
    cut = " and the ".join(name for name, whole in (("first", kept[0]), ("last", kept[-1])) if not whole)
    return log if kept.all() else log.only(kept, f"Left out the {cut} day, which the log covers only in part.")


def _without_shut_weekdays(log: Log) -> Log:
    totals = log.totals
    seen, arrivals = np.bincount(log.weekdays, minlength=WEEK), np.bincount(log.weekdays, totals, WEEK)
    usual = arrivals.sum() / seen[arrivals > 0].sum()
    regular = (seen > 1) | (log.dated & (np.arange(WEEK) >= SATURDAY))
    shut = (arrivals == 0) & regular & (seen * usual > _MISSED)
    if not shut.any():
        return log
    weekdays = tuple(np.flatnonzero(shut).tolist())
    note = f"Taken as closed, since nobody ever came: {', '.join(map(log.weekday_name, weekdays))}."
    return replace(log.only(~shut[log.weekdays], note), shut=weekdays)


def _with_empty_days_judged(log: Log) -> Log:
    """An empty day is exposure like any other, unless most days are empty and cannot be so by chance."""
    totals = log.totals
    busy, empty = totals[totals > 0], int(np.sum(totals == 0))
    if not empty:
        return log
    # The chance of an empty day, under a negative binomial law with the moments of the other days.
    excess = max(busy.var() / busy.mean() - 1, _TOLERANCE)
    chance = (1 + excess) ** (-busy.mean() / excess)
    if busy.mean() < _MISSED / 2 or special.bdtrc(empty - 1, len(totals), chance) > _CHANCE_OF_EMPTY_DAYS:
        return replace(log, notes=[*log.notes, f"{empty:,} of the {len(totals):,} days had no arrival, and count."])
    found = f"{empty:,} of the {len(totals):,} days had no arrival, though the others had {busy.mean():,.0f} on average"
    if empty > len(busy):
        return log.only(totals > 0, f"{found}. They are taken as not observed; days: {len(totals)} counts them.")
    warning = (
        f"{found}. They count as open days. If they were closed or not logged, set arrivals: {{days: {len(busy)}}}."
    )
    return replace(log, warnings=[*log.warnings, warning])


def _with_days(log: Log, days: int) -> Log:
    """With as many empty days as make `days` in all."""
    busy = log.totals > 0
    if days < busy.sum():
        raise BadInput(f"days is {days}, but the log has arrivals on {busy.sum():,} days; raise it, or leave it out")
    if days >= len(busy):
        later = (log.weekdays[-1] + 1 + np.arange(days - len(busy))) % WEEK
        return replace(log, weekdays=np.concatenate((log.weekdays, later)))
    kept = busy | (np.cumsum(~busy) <= days - busy.sum())
    return log.only(kept, f"Left out {len(busy) - days:,} of the empty days, since days is {days}.")


def _shared_out(log: Log, days: int) -> Log:
    """The arrivals of `days` that were recorded as one, each put on a random one of those days."""
    rng, note = np.random.default_rng(days), f"The log names no day, so it is taken as the total of {days:,} days."
    log = replace(log, weekdays=np.zeros(days, np.int64), notes=[*log.notes, f"{note} How days differ is left out."])
    if (log.weights == 1).all():
        return replace(log, days=rng.integers(days, size=len(log.days)))
    counts = rng.multinomial(log.weights.astype(np.int64), np.full(days, 1 / days))
    rows, own_days = np.nonzero(counts)
    weights = counts[rows, own_days].astype(np.float64)
    positions = None if log.positions is None else log.positions[rows]
    return replace(log, offsets=log.offsets[rows], weights=weights, days=own_days, positions=positions)


def _with_unlisted_intervals_judged(log: Log) -> Log:
    """Counts for intervals of unequal lengths would leave holes in the day."""
    unlisted = np.setdiff1d(np.arange(log.intervals), log.steps(log.intervals))
    if not len(unlisted) or log.weights.mean() < _MISSED / 2:
        return log
    width = log.hours.length / log.intervals
    warning = (
        f"No row counts the arrivals from {log.hours.text(unlisted[0] * width)} to "
        f"{log.hours.text((unlisted[0] + 1) * width)}, so a run has none then. If that is right, add a row with a "
        "count of 0. If the intervals differ in length, split the long ones."
    )
    return replace(log, warnings=[*log.warnings, warning])


def log_of(events: Events, options: ArrivalOptions) -> Log:
    """The days of a log. Its notes say all that was left out or assumed."""
    log = within_hours(events, options)
    if events.counts is not None:
        log = _with_unlisted_intervals_judged(log)
    if (options.days or 0) > _MOST_DAYS:
        raise BadInput(f"days is {options.days:,}; keep it under {_MOST_DAYS:,}")
    if options.days and options.days > len(log.weekdays) == 1 and not events.dated and events.groups is None:
        return _shared_out(log, options.days)
    if options.days is None:
        log = _without_part_days(log)
    if log.hours.day is not None and (options.days is None or options.days < len(log.weekdays)):
        log = _without_shut_weekdays(log)
    return _with_empty_days_judged(log) if options.days is None else _with_days(log, options.days)


def part_of(log: Log, chosen: np.ndarray) -> Log:
    """The arrivals that are `chosen` among the events of `log`, over all its hours and days."""
    rows = chosen[log.positions]
    return replace(log, offsets=log.offsets[rows], weights=log.weights[rows], days=log.days[rows], positions=None)


def runs_throughout(log: Log, chosen: np.ndarray) -> bool:
    """Whether the `chosen` events could be a random part of `log`, and not those of certain dates, days or hours."""
    rows = chosen[log.positions]
    if not log.weights[rows].any():
        return False
    clock = log.days * log.hours.cycle + log.offsets
    without = [~np.isin(log.weekdays[log.days], log.weekdays[log.days[rows]])]
    for times in (clock, log.offsets):
        without += [times < times[rows].min(), times > times[rows].max()]
    missed = 1 - log.weights[rows].sum() / log.weights.sum()
    if any(missed ** log.weights[stretch].sum() < _CHANCE_OF_EMPTY_DAYS / 10 for stretch in without):
        return False
    empty = np.bincount(log.days[rows], minlength=len(log.weekdays)) == 0
    return bool(special.pdtrc(empty.sum() - 1, np.sum(missed**log.totals)) > _CHANCE_OF_EMPTY_DAYS or not empty.any())
