"""The posterior of an arrival process: how many come in a day, and how they are shared among its steps."""

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats, Ints
from sim.inputs.contract import Candidate
from sim.inputs.processes.events import WEEK
from sim.inputs.processes.log import SATURDAY, Log
from sim.inputs.processes.profile import Profile
from sim.inputs.processes.rates import Rates
from sim.inputs.processes.volume import Volume

_ALL_ALIKE = np.zeros(WEEK, np.int64)
_WEEKEND_APART = (np.arange(WEEK) >= SATURDAY).astype(np.int64)
_EACH_APART = np.arange(WEEK)
_SIGNIFICANCE = 0.005


def weekdays_differ(log: Log) -> bool:
    """By an analysis of variance of the days' totals, on the square-root scale, where Poisson noise is 1/4."""
    roots = np.sqrt(log.totals + 3 / 8)
    _, group, sizes = np.unique(log.weekdays, return_inverse=True, return_counts=True)
    between, within = len(sizes) - 1, len(roots) - len(sizes)
    if log.hours.day is None or not between or not within:
        return False
    fitted = (np.bincount(group, roots) / sizes)[group]
    noise = max(np.sum((roots - fitted) ** 2) / within, min(roots.var(), 1 / 4), 1e-12)
    return bool(special.fdtrc(between, within, np.sum((fitted - roots.mean()) ** 2) / between / noise) < _SIGNIFICANCE)


def week_of(log: Log) -> Ints:
    """The weekdays in the order in which a run meets them: from the first on which anybody came."""
    return np.roll(np.arange(WEEK), -int(log.weekdays[log.totals > 0].min()))


class RateFit(Candidate):
    """`period` and `step` are the user's, if given. Unasked, the period is a week only if weekdays differ."""

    mle: Rates

    def __init__(self, log: Log, period: str | float | None, step: float | None) -> None:
        self.log = log
        apart = period == "week" or (period is None and weekdays_differ(log))
        self.weekly = apart or (period is None and bool(log.shut))
        self.weekdays = week_of(log) if self.weekly else log.weekdays[:1]
        """The weekday of each row of a draw's table."""
        seen = np.isin(_EACH_APART, log.weekdays)
        self._open = seen[self.weekdays]
        self._groups = np.maximum(seen.cumsum() - 1, 0) if apart else _ALL_ALIKE
        self.volume = Volume(log.totals, self._groups[log.weekdays])
        self.profile = Profile(log, [_ALL_ALIKE, _WEEKEND_APART, _EACH_APART] if self.weekly else [_ALL_ALIKE], step)
        super().__init__("arrivals", self._rates(self.profile.central(), self.volume.means, self.volume.cv(0.5)))

    def _rates(self, shares: Floats, means: Floats, cv: float) -> Rates:
        step = self.log.hours.length / shares.shape[1]
        arrivals = means[self._groups[self.weekdays]] * self._open
        return Rates(shares[self.weekdays] * arrivals[:, None] / step, step, self.log.hours.cycle, cv)

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Rates]:
        cvs, means = self.volume.draw(rng, count, latin)
        return list(map(self._rates, self.profile.draw(rng, count), means, cvs.tolist()))

    def usual_totals(self) -> Floats:
        """The mean total of days like each observed one."""
        return self.volume.means[self._groups[self.log.weekdays]]
