"""A log of events as it was read, and the user's settings for it."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sim.arrays import Floats, Ints
from sim.errors import BadInput
from sim.inputs.spec import number

SECONDS_IN_A_DAY = 86_400
WEEK = 7

_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_FEWEST_FOR_A_GRID = 12
_MINUTES_IN_A_DAY = 1440
_DAYS_IN_COMMON_UNITS = (SECONDS_IN_A_DAY, _MINUTES_IN_A_DAY, 24, 1)
_FEWEST_DAYS = 2
_NEIGHBOURS = np.array([-4, -3, -2, 2, 3, 4, 5, 6])
_EVIDENT = 7.0  # times the noise, which a wave's power passes by chance about once in 1,000


@dataclass(frozen=True)
class Events:
    """When things happened, in the model's unit, of which `day` make a day.

    With `clock`, times count from a midnight. With `dated`, day 0 is 1 January 1970. `groups` gives each event the
    number of its day, and `counts` says how many events each time stands for. Without `has_unit`, `day` is a guess.
    """

    times: Floats
    day: float = SECONDS_IN_A_DAY
    clock: bool = False
    dated: bool = False
    groups: Ints | None = None
    counts: Floats | None = None
    has_unit: bool = True

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.times)) if self.counts is None else self.counts

    @cached_property
    def resolution(self) -> float:
        """The spacing of the grid on which the times lie, or 0 if they show none."""
        elapsed = self.times - self.times.min()
        if elapsed.max() == 0 or (self.counts is None and len(elapsed) < _FEWEST_FOR_A_GRID):
            return 0.0
        if self.clock:
            ticks_in_a_unit = 1000 * SECONDS_IN_A_DAY / self.day
        else:
            ticks_in_a_unit = 10.0 ** (9 - math.floor(math.log10(elapsed.max())))
        ticks = int(np.gcd.reduce(np.rint(elapsed * ticks_in_a_unit).astype(np.int64)))
        return ticks / ticks_in_a_unit if ticks > 1 else 0.0

    def _power(self, frequency: float) -> float:
        """The periodogram, whose mean is 1 if events come at a steady rate."""
        return float(abs(self.weights @ np.exp(2j * np.pi * frequency * self.times)) ** 2 / self.weights.sum())

    @cached_property
    def evident_day(self) -> float | None:
        """How long a day is, if plain numbers run on through several.

        With no unit, the rate must rise and fall with a day of seconds, minutes, hours or days. That wave must stand
        out from those of nearby lengths, which bursts and trends raise as well.
        """
        span = float(np.ptp(self.times))
        if self.has_unit:
            return self.day if span > _FEWEST_DAYS * self.day >= _FEWEST_DAYS * self.resolution else None
        for day in _DAYS_IN_COMMON_UNITS:
            if _FEWEST_DAYS < span / day < self.weights.sum() and self.resolution < day / 4:
                nearby = 1 / day + _NEIGHBOURS[span / day + _NEIGHBOURS > 0.5] / span
                if self._power(1 / day) > _EVIDENT * max(np.median([self._power(one) for one in nearby]), 1.0):
                    return float(day)
        return None

    def as_instants(self) -> "Events":
        """With rounded times spread over their step."""
        return replace(self, times=spread(self.times, self.resolution))


def spread(times: Floats, resolution: float) -> Floats:
    """Rounded times, each moved to a random place in its step (Kim and Whitt 2014). The same times move alike."""
    return times + resolution * np.random.default_rng(len(times)).random(len(times))


@dataclass(frozen=True)
class ArrivalOptions:
    """The keys under `arrivals`. One that is None is worked out from the log; docs/processes.md describes each."""

    period: Literal["day", "week"] | float | None = None
    opens: str | float | None = None
    closes: str | float | None = None
    days: int | None = None
    step: float | None = None

    def __post_init__(self) -> None:
        for key in ("period", "days", "step"):
            if getattr(self, key) not in (None, "day", "week"):
                number(key, getattr(self, key), "positive")
        for key in ("opens", "closes"):
            self.time(key, SECONDS_IN_A_DAY)

    @property
    def on_the_clock(self) -> bool:
        """Whether an hour is given as a time of day."""
        return isinstance(self.opens, str) or isinstance(self.closes, str)

    def check_quotes(self, day: float) -> None:
        """YAML reads an unquoted 18:00 as 1080, which is that time only if the unit is minutes."""
        for key, given in (("opens", self.opens), ("closes", self.closes)):
            if self.on_the_clock and day != _MINUTES_IN_A_DAY and given in range(60, _MINUTES_IN_A_DAY + 1):
                hour, minute = divmod(int(number(key, given)), 60)
                raise BadInput(f'{key} is the number {given:g}; if it is a time, quote it, as "{hour}:{minute:02}"')

    def time(self, key: str, day: float) -> float | None:
        """`opens` or `closes`, in the unit of which `day` make a day."""
        given = getattr(self, key)
        if not isinstance(given, str):
            return None if given is None else number(key, given)
        match = _CLOCK.fullmatch(given.strip())
        hours, minutes, seconds = map(int, match.groups("0")) if match else (math.inf, 0, 0)
        since_midnight = 3600 * hours + 60 * minutes + seconds
        if since_midnight > SECONDS_IN_A_DAY:
            raise BadInput(f'{key} must be a time of day such as "08:30", or a number, not {given!r}')
        return since_midnight * day / SECONDS_IN_A_DAY
