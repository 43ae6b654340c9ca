"""The opening hours of a log: the part of each day in which events can happen."""

import math
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.processes.events import SECONDS_IN_A_DAY, ArrivalOptions, Events

MOST_INTERVALS = 200
"""Times with no more places than this in a day are taken as counts for each interval."""

_ROUND_SECONDS = (3600, 1800, 900, 300, 60)
_UNSEEN = 5.0  # the most events that may be expected between a round opening time and the first event
_NEAR_THE_EDGE = 10  # events that give the rate there
_SHORTEST_NIGHT = 1 / 6  # of a day; a shorter pause is a step with a low rate
_SHORTEST_DAYTIME_PAUSE = 1 / 4
_CHANCE_PAUSE = 1e-3
_MOST_STRAYS = 12
_FOR_A_STRAY = 50  # events in the log for each that may stray into the night
_ALONE = (1 / 24, 1 / 10)  # of a day
_NEAR_ZERO = 0.15  # of the last time; plain numbers that begin below it count from 0
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Hours:
    """Open for `length` from `opens`, once in each `cycle`. `day` is given if the cycle is a day on the clock."""

    opens: float
    length: float
    cycle: float
    day: float | None = None

    def text(self, since_opening: float) -> str:
        """A time as the user would write it."""
        time = self.opens + since_opening
        if self.day is None:
            return f"{time:.6g}"
        minutes = round(time / self.day * 1440)
        hour, minute = divmod(minutes if minutes == 1440 and since_opening == self.length else minutes % 1440, 60)
        return f"{hour:02}:{minute:02}"

    def place(self, times: Floats) -> tuple[Floats, Floats]:
        """The number of each time's day, and how long after that day's opening it is."""
        slack = _TOLERANCE * self.cycle
        days = np.floor((times - self.opens + slack) / self.cycle)
        return days, np.maximum(times - self.opens - days * self.cycle, 0.0)


def is_coarse(events: Events, length: float) -> bool:
    """Whether the times are the starts of a few intervals, and not instants."""
    return events.resolution > 0 and (events.counts is not None or length <= MOST_INTERVALS * events.resolution)


def _round_steps(events: Events, span: float) -> list[float]:
    """The grids on which people put opening times, the likeliest first."""
    if events.clock:
        return [seconds * events.day / SECONDS_IN_A_DAY for seconds in _ROUND_SECONDS]
    power = 10.0 ** math.floor(math.log10(span))
    hours = [float(hour) for hour in (3600, 60) if 2 * hour <= span <= 25 * hour]
    return hours + [power * share for share in (1, 0.5, 0.1, 0.05, 0.01)]


def _round_start(ordered: Floats, steps: list[float]) -> float:
    """The roundest time before the first of `ordered` that leaves no surprising wait for it."""
    first, near = float(ordered[0]), min(_NEAR_THE_EDGE, len(ordered) - 1)
    spacing = (ordered[near] - first) / near
    for step in steps:
        start = step * math.floor(first / step + _TOLERANCE)
        if first - start <= _UNSEEN * spacing:
            return start
    return start


def _ends(events: Events, ordered: Floats) -> tuple[float, float]:
    """The opening and closing times around times of day that have no night among them."""
    first, last = float(ordered[0]), float(ordered[-1])
    if is_coarse(events, last - first):
        return first, last + events.resolution
    if first == last:
        raise BadInput("all the arrivals are at one time of day, so they show no opening hours; set opens and closes")
    steps = _round_steps(events, last - first)
    opens, closes = _round_start(ordered, steps), -_round_start(-ordered[::-1], steps)
    return (0.0 if not events.clock and 0 <= first < _NEAR_ZERO * last else opens), closes


def _without_strays(phases: Floats, cycle: float) -> Floats:
    """Sorted times of day, less the few in the night. A wrong stamp would otherwise move the opening by hours.

    Each must lengthen the night by the time in which 50 events come on average, kept within the bounds `_ALONE`.
    """
    n, twice = len(phases), np.concatenate((phases, phases + cycle))
    price = cycle * np.clip(_FOR_A_STRAY / n, *_ALONE)
    nights = [twice[strays + 1 :][:n] - phases for strays in range(min(n // _FOR_A_STRAY, _MOST_STRAYS) + 1)]
    strays = int(np.argmax([night.max() - price * strays for strays, night in enumerate(nights)]))
    return np.delete(phases, (nights[strays].argmax() + 1 + np.arange(strays)) % n)


def _around_the_night(events: Events, cycle: float) -> tuple[float, float] | None:
    """The opening and closing times on either side of the longest pause, if that is long enough for a night."""
    phases = np.sort(Hours(0.0, cycle, cycle).place(events.times)[1])
    if events.counts is None:
        phases = _without_strays(phases, cycle)
    pauses = np.diff(phases, prepend=phases[-1] - cycle) - events.resolution
    after = int(pauses.argmax())
    share, n = float(pauses[after]) / cycle, len(phases)
    # The longest of n pauses on a circle exceeds this share with a chance of at most n (1 - share)^(n - 1).
    by_chance = events.counts is None and n * (1 - share) ** (n - 1) > _CHANCE_PAUSE
    if by_chance or share < (_SHORTEST_DAYTIME_PAUSE if after else _SHORTEST_NIGHT):
        return None
    return _ends(events, np.concatenate((phases[after:], phases[:after] + cycle)))


def _given(events: Events, options: ArrivalOptions, found: tuple[float, float]) -> tuple[float, float]:
    options.check_quotes(events.day)
    opens, closes = options.time("opens", events.day), options.time("closes", events.day)
    return found[0] if opens is None else opens, found[1] if closes is None else closes


def within_a_cycle(events: Events, options: ArrivalOptions, cycle: float) -> Hours:
    """The hours of a log whose pattern repeats after `cycle`. They may pass midnight."""
    found = None if None not in (options.opens, options.closes) else _around_the_night(events, cycle)
    opens, closes = _given(events, options, found or (0.0, cycle))
    if found is None and options.closes is None:
        closes = opens + cycle
    for key, time in (("opens", opens), ("closes", closes)):
        if getattr(options, key) is not None and not 0 <= time <= cycle:
            raise BadInput(
                f'{key} is {time:g}, outside the period of {cycle:g}; check it and unit, and quote a time, as "18:00"'
            )
    length = (closes - opens) % cycle
    if length < _TOLERANCE * cycle or (found and options.opens is options.closes is None and closes - opens > cycle):
        length = cycle
    return Hours(opens, length, cycle, events.day if cycle == events.day else None)


def back_to_back(events: Events, options: ArrivalOptions) -> Hours:
    """The hours of plain numbers with no period: each day starts where the one before it ends."""
    given = None not in (options.opens, options.closes)
    opens, closes = _given(events, options, (0.0, 0.0) if given else _ends(events, np.sort(events.times)))
    if closes <= opens:
        raise BadInput(f"closes ({closes:g}) is not after opens ({opens:g}); correct them, or set period")
    return Hours(opens, closes - opens, closes - opens)
