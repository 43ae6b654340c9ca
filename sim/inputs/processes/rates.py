"""A Poisson process whose rate changes in steps, and its stream of gaps."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from sim import variates
from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.contract import InputDraw
from sim.inputs.spec import Spec, number
from sim.stream import BLOCK, OrderedStream
from sim.streams import from_words

TABLE_KEYS = ("family", "rates", "step", "per", "period", "cv")

_PARTS = 4
_COSINES = 5
_FIRST_DAYS = 8
_MOST_DAYS = 65_536
_GROWTH = 16
_ALIKE = np.ones(1)
_LARGEST_CV = 5.0


@cache
def _kernels() -> tuple[Callable[..., Any], Callable[..., int]]:
    """Importing Numba takes a third of a second, so it waits until something is sampled."""
    from sim.inputs.processes.kernels import inverse_of, invert_rates

    return inverse_of, invert_rates


@cache
def _cosines(steps: int) -> Floats:
    """The integral of each of the first cosines over each step of a day of length 1."""
    waves = np.pi * np.arange(1, _COSINES + 1)[:, None]
    return np.diff(np.sin(waves * np.arange(steps + 1) / steps) / waves)


class Rates(InputDraw):
    """`table[d, k]` arrivals come in a unit of time, in step k of day d. The days repeat in turn.

    A day lasts `cycle`, and is closed after its last step. Its rates are multiplied by its own level, which is gamma
    with mean 1 and the coefficient of variation `cv`.
    """

    lowest = 0.0

    def __init__(self, table: Floats, step: float, cycle: float, cv: float = 0.0) -> None:
        self.table, self.step, self.cycle, self.cv = table, step, cycle, cv

    @property
    def family(self) -> str:
        return "arrivals"

    @property
    def rates(self) -> Floats:
        """A copy of the table, as one row if all days are alike."""
        return np.array(self.table[0] if len(self.table) == 1 else self.table)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"rates": self.rates, "step": self.step, "period": self.cycle * len(self.table), "cv": self.cv}

    @property
    def hours(self) -> float:
        """How long each day is open."""
        return self.step * self.table.shape[1]

    @property
    def mean(self) -> float:
        """The mean gap in the long run, closed hours included."""
        return self.cycle / (float(self.table.mean()) * self.hours)

    def features(self) -> Floats:
        """The mean rate, how far the rate rises above that mean, the variance of the days' levels, and the timing.

        The timing is the first cosine coefficients of the day's rates. The choice between two shifts hangs on it.
        """
        mean, steps = self.table.mean(), self.table.shape[1]
        peak = np.sqrt(np.mean(np.maximum(self.table - mean, 0.0) ** 2))
        return np.concatenate([[mean, peak, self.cv**2], _cosines(steps) @ (self.table.mean(axis=0) - mean)])

    @cached_property
    def _cumulative(self) -> tuple[Floats, Floats, Floats]:
        """The steps' edges, the arrivals expected by them on each day, and those by the end of each part."""
        edges = self.step * np.arange(self.table.shape[1] + 1)
        expected = np.column_stack((np.zeros(len(self.table)), self.step * self.table.cumsum(axis=1)))
        ends = self.hours * np.arange(1, _PARTS + 1) / _PARTS
        return edges, expected, np.array([np.interp(ends, edges, row) for row in expected])

    def luck(self, gaps: Floats) -> Floats:
        """The arrivals beyond those expected in each part of the first day, and in each part of all later days.

        Given N arrivals where M were expected, a day's level has the mean (1 + N cv^2) / (1 + M cv^2). That is a
        martingale, so these sums have mean 0 wherever a run stops.
        """
        if not len(gaps):
            return np.zeros(2 * _PARTS)
        days, offsets = np.divmod(gaps.cumsum(), self.cycle)
        cells = days * _PARTS + np.minimum(offsets * (_PARTS / self.hours), _PARTS - 1)
        last, (edges, cumulative, by_part) = int(days[-1]), self._cumulative
        arrived = np.bincount(cells.astype(np.int64), minlength=(last + 1) * _PARTS).reshape(-1, _PARTS).cumsum(axis=1)
        whole = by_part[np.arange(last + 1) % len(by_part)]
        so_far = whole.copy()
        so_far[-1] = np.minimum(whole[-1], np.interp(offsets[-1], edges, cumulative[last % len(cumulative)]))
        excess = (arrived - so_far) * (1 + whole * self.cv**2) / (1 + so_far * self.cv**2)
        excess[:, 1:] -= excess[:, :-1]
        return np.concatenate((excess[0], excess[1:].sum(axis=0)))

    def scaled(self, factor: float) -> "Rates":
        """With gaps that are `factor` times as long, on the same clock."""
        return Rates(self.table / factor, self.step, self.cycle, self.cv)

    def levels(self, rng: Generator, days: int) -> Floats:
        """The levels of successive days."""
        return rng.gamma(self.cv**-2, self.cv**2, days) if self.cv else np.ones(days)

    def levels_at(self, uniforms: Floats) -> Floats:
        """The levels at these quantiles, if days differ."""
        return special.gammaincinv(self.cv**-2, uniforms) * self.cv**2

    @cached_property
    def inverse(self) -> tuple[Floats, Any]:
        """What `invert_rates` needs to know of the table."""
        inverse_of, _ = _kernels()
        return inverse_of(self.table, float(self.step))

    def open(self, rng: Generator, common: bool) -> "PoissonStream":
        return PoissonStream(self, rng, common)


class ArrivalStream(OrderedStream):
    """Successive gaps between arrivals, on a clock that starts at 0. A subclass makes them in `_gaps`."""

    _made_until = 0.0
    _looked_at = 0.0
    """The latest time up to which `times` has shown the arrivals."""

    def _gaps(self, size: int) -> tuple[Floats, float]:
        """The next gaps, and the time of the last arrival among them."""
        raise NotImplementedError

    def _values(self, size: int) -> Floats:
        gaps, self._made_until = self._gaps(size)
        return gaps

    def _now(self) -> float:
        """The time of the last arrival that was handed out."""
        return self._made_until - float(self._waiting().sum())

    def taken(self) -> Floats:
        """With the gap that ended a call of `times`, since the run has learnt that it was long."""
        gaps = super().taken()
        return np.append(gaps, self._waiting()[:1]) if self._looked_at > self._now() else gaps

    def times(self, until: float) -> Floats:
        """The times of the arrivals before `until` that have not yet been handed out."""
        if not np.isfinite(until):
            raise ValueError(f"times needs a finite time, not {until}")
        now, self._looked_at = self._now(), max(self._looked_at, until)
        parts, size = [], BLOCK
        while True:
            gaps = self._take(size)
            times = now + gaps.cumsum()
            count = int(np.searchsorted(times, until))
            parts.append(times[:count])
            if count < size:
                self._put_back(gaps[count:])
                return np.concatenate(parts)
            now, size = times[-1], min(2 * size, 16 * BLOCK)

    @property
    def rates(self) -> Floats:
        """The arrivals in a unit of time in each step, as drawn for this run. A week has a row for each day."""
        return self._property("rates")

    @property
    def step(self) -> float:
        """How long each of `rates` holds."""
        return self._property("step")


class PoissonStream(ArrivalStream):
    """Inverts the cumulative rate, so that for a given generator the times are continuous in the rates."""

    def __init__(self, rates: Rates, rng: Generator, common: bool) -> None:
        super().__init__(rates, rng, common)
        # Later levels get a generator of their own, so that day d has the same one however many arrivals precede it.
        self._level_seed = rng.bit_generator.random_raw(3)
        self._level_rng: Generator | None = None
        self._levels = self._first_levels(rates, rng)
        self._first_day = 0
        self._state = np.zeros(3)

    def _first_levels(self, rates: Rates, rng: Generator) -> Floats:
        """Making a generator costs more than a short run's arrivals, so these come from `rng`."""
        if not self.common:
            return rates.levels(rng, _FIRST_DAYS) if rates.cv else _ALIKE
        uniforms = rng.random(_FIRST_DAYS)
        return rates.levels_at(uniforms) if rates.cv else _ALIKE

    def _more_levels(self, days: int) -> Floats:
        rates, rng = self._distribution, self._level_rng or from_words(self._level_seed)
        self._level_rng = rng
        return rates.levels_at(rng.random(days)) if self.common else rates.levels(rng, days)

    def _gaps(self, size: int) -> tuple[Floats, float]:
        _, invert_rates = _kernels()
        rates, state = self._distribution, self._state
        gaps, done = variates.exponential(self._rng, 1.0, size), 0
        (pieces, guide), cycle = rates.inverse, float(rates.cycle)
        while (done := invert_rates(gaps, done, state, pieces, guide, cycle, self._levels, self._first_day)) < size:
            self._first_day += len(self._levels)
            self._levels = self._more_levels(min(_GROWTH * len(self._levels), _MOST_DAYS))
        day, _, latest = state.tolist()
        return gaps, day * cycle + latest


def _table(spec: Spec) -> Floats:
    rows = spec.items("rates")
    rows = rows if all(isinstance(row, list | tuple | np.ndarray) for row in rows) else [rows]
    if len({len(row) for row in rows}) > 1 or not len(rows[0]):
        raise BadInput("the rows of rates must be equally long, one for each day")
    table = np.array([[number("each of rates", rate) for rate in row] for row in rows])
    if table.min() < 0 or table.max() == 0:
        raise BadInput("rates must be 0 or more, and at least one must be above 0")
    return table


def known_rates(keys: dict[str, Any]) -> Rates:
    """The process that a mapping such as {rates: [3, 6, 14], step: 60, per: 60} describes."""
    spec = Spec("arrivals", keys)
    spec.allow(*TABLE_KEYS)
    table, step = _table(spec) / spec.number("per", "positive", default=1.0), spec.number("step", "positive")
    period, cv = spec.number("period", "positive", default=step * table.size), spec.number("cv", default=0.0)
    if period < step * table.size * (1 - 1e-9):
        raise BadInput(f"period is {period:g}, but the steps of rates last {step * table.size:g}; raise it")
    if not 0 <= cv <= _LARGEST_CV:
        raise BadInput(f"cv of arrivals must be from 0 to {_LARGEST_CV:g}, not {cv:g}")
    return Rates(table, step, period / len(table), cv)
