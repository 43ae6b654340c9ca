"""Tests of whether the rate of events differs by time of day, by weekday or by day.

They take the gaps to be independent, with any one distribution, and ask whether a gap's length depends on when it
starts. That is Cox's score test (1972). A day's last gap is cut short by closing, and counts as censored.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sim.arrays import Floats, Ints
from sim.inputs.processes.log import Log

_FEWEST = 30
_FEWEST_DAYS = 10
_IN_A_CLASS = 8  # gaps on average, below which a class's test is not trusted
_PARTS = (6, 24)
_HARMLESS = 0.05  # a coefficient of variation of the rate that hardly shows in a queue


class Rhythm(NamedTuple):
    """A test's p-value, and the coefficient of variation of the rate that it saw."""

    p_value: float
    cv: float = 0.0


NOTHING = Rhythm(1.0)


class Gaps:
    """Each gap of a log, with the day and the share of the opening hours at which it starts.

    If the log is `unbroken`, a gap runs on from one day into the next.
    """

    def __init__(self, log: Log, unbroken: bool) -> None:
        rows = np.lexsort((log.offsets, log.days))
        offsets, self.days = log.offsets[rows], log.days[rows]
        self.weekdays, self.phases = log.weekdays[self.days], offsets / log.hours.length
        ends = np.append((np.diff(self.days) > 0) & (not unbroken), True)
        lengths = np.diff(self.days * log.hours.cycle + offsets, append=0.0)
        self.lengths = lengths[~ends]
        # A wait for closing that is longer than any gap shows that the day's log stopped early.
        until_closing = log.hours.length - offsets[ends]
        lengths[ends] = np.where(unbroken | (until_closing > self.lengths.max(initial=0.0)), 0.0, until_closing)
        # Nelson and Aalen's cumulative hazard at each gap's length: how many events it was expected to end in.
        order = np.argsort(lengths, kind="stable")
        self._expected = np.empty(len(order))
        self._expected[order] = np.cumsum(~ends[order] / np.arange(len(order), 0, -1))
        self._surprise, self.count = ~ends - self._expected, int(np.sum(~ends))

    def _judged(self, statistic: float, freedom: int) -> Rhythm:
        cv = float(np.sqrt(max(statistic - freedom, 0.0) / self.count))
        return Rhythm(float(special.chdtrc(freedom, statistic)), cv) if freedom and cv > _HARMLESS else NOTHING

    def _along(self, terms: Floats) -> Rhythm:
        centred = terms - np.average(terms, axis=0, weights=self._expected)
        score, information = self._surprise @ centred, (centred.T * self._expected) @ centred
        return self._judged(float(score @ np.linalg.pinv(information) @ score), terms.shape[1])

    def _between(self, classes: Ints) -> Rhythm:
        expected = np.bincount(classes, self._expected)
        seen = expected + np.bincount(classes, self._surprise)
        seen, expected = seen[expected > 0], expected[expected > 0]
        if self.count < _IN_A_CLASS * len(seen):
            return NOTHING
        deviance = 2 * np.sum(special.xlogy(seen, np.maximum(seen, 0) / expected) - seen + expected)
        # Williams's correction, for few gaps in a class.
        return self._judged(float(deviance) / (1 + np.mean(1 / np.maximum(seen, 1)) / 6), len(seen) - 1)

    def by_time_of_day(self) -> Rhythm:
        """The strongest of one smooth wave, wide parts and narrow parts, by Bonferroni's rule."""
        if self.count < _FEWEST:
            return NOTHING
        angles = 2 * np.pi * self.phases
        found = [self._along(np.column_stack((np.sin(angles), np.cos(angles))))]
        found += [self._between(np.minimum(self.phases * parts, parts - 1).astype(np.int64)) for parts in _PARTS]
        return Rhythm(min(len(found) * min(one.p_value for one in found), 1.0), max(one.cv for one in found))

    def by_day(self) -> Rhythm:
        return self._between(self.days) if self.count >= _FEWEST else NOTHING

    def by_weekday(self) -> Rhythm:
        """Only a log in which several weekdays come twice can tell a weekday from a day."""
        enough = self.count >= _FEWEST and self.days[-1] + 1 >= _FEWEST_DAYS
        return self._between(self.weekdays) if enough else NOTHING
