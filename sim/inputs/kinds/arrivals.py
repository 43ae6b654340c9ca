"""Arrivals whose rate varies over a day, a week or another period."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs.contract import Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.processes import rate_description
from sim.inputs.processes.events import WEEK
from sim.inputs.processes.hours import Hours
from sim.inputs.processes.log import Log
from sim.inputs.processes.rate_fit import RateFit, week_of
from sim.inputs.processes.rates import ArrivalStream, Rates
from sim.stream import BLOCK, Stream

_MOST_GENERATED = 10_000_000


@dataclass(frozen=True)
class Arrivals(Evidence):
    """A log of arrivals. `period` and `step` are the user's, where given."""

    log: Log
    period: str | float | None = None
    step: float | None = None
    source: InputDraw | None = None

    noun: ClassVar[str] = "day"

    @classmethod
    def unobserved(cls, truth: Rates, days: int) -> Self:
        """A log that is yet to be filled by `like`, of `days` with the hours of `truth`."""
        if len(truth.table) not in (1, WEEK):
            raise BadInput(f"rates has {len(truth.table)} rows; to generate a log, give one row, or 7 for a week")
        weekly, nothing = len(truth.table) == WEEK, np.zeros(0)
        hours = Hours(0.0, truth.hours, truth.cycle)
        log = Log(hours, nothing, nothing, nothing.astype(np.int64), np.arange(days) % WEEK)
        return cls(log, "week" if weekly else truth.cycle)

    @property
    def size(self) -> int:
        return len(self.log.weekdays)

    @property
    def typical(self) -> Rates:
        hours = self.log.hours
        return Rates(np.array([[self.log.totals.mean() / hours.length]]), hours.length, hours.cycle)

    def fit(self, rng_for: RngFor) -> Fit:
        if not self.log.weights.any():
            raise NoEstimate("the log has no arrival; observe more days")
        return Fit([RateFit(self.log, self.period, self.step)])

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        return rate_description.describe(fit.candidates[0], rng)

    def like(self, truth: Rates, rng_for: RngFor) -> Self:
        if not isinstance(truth, Rates) or not np.isclose(truth.hours, self.log.hours.length):
            raise BadInput("a log of arrivals can only be imitated from a table of rates with the same opening hours")
        log, rng = self.log, rng_for("data")
        first = week_of(log)[0] if log.weights.any() else 0
        means = truth.table[(log.weekdays - first) % len(truth.table)] * truth.step
        if means.sum() > _MOST_GENERATED and not log.intervals:
            raise BadInput(f"each log would hold {means.sum():,.0f} arrivals, over {_MOST_GENERATED:,}; lower n")
        steps = means.shape[1]
        cells = log.intervals or steps
        means = np.repeat(means, cells // steps, axis=1) * steps / cells
        counts = rng.poisson(means * truth.levels(rng, self.size)[:, None]).ravel()
        if log.intervals:
            places, within, weights = np.arange(counts.size), np.full(counts.size, 0.5), counts.astype(np.float64)
        else:
            places = np.repeat(np.arange(counts.size), counts)
            within, weights = rng.random(len(places)), np.ones(len(places))
        offsets = (places % cells + within) * log.hours.length / cells
        return replace(self, log=replace(log, offsets=offsets, weights=weights, days=places // cells, positions=None))

    def packed(self) -> Packed:
        """`values` are the arrivals' times since opening, then their days, then their weights."""
        log = self.log
        details = {"hours": asdict(log.hours), "weekdays": log.weekdays.tolist(), "intervals": log.intervals}
        details |= {"dated": log.dated, "shut": list(log.shut), "period": self.period, "step": self.step}
        return Packed(np.concatenate((log.offsets, log.days, log.weights)), details=details)

    @classmethod
    def unpacked(cls, packed: Packed) -> Self:
        """The inverse of `packed`."""
        (offsets, days, weights), details = packed.values.reshape(3, -1), packed.details
        calendar = np.array(details["weekdays"]), details["intervals"], details["dated"], tuple(details["shut"])
        log = Log(Hours(**details["hours"]), offsets, weights, days.astype(np.int64), *calendar)
        return cls(log, details["period"], details["step"])

    @property
    def trace(self) -> Floats:
        """The gaps from the first opening on, and last the time that is left after them, as a negative number."""
        log, hours = self.log, self.log.hours
        if log.intervals:
            raise BadInput("counts for each interval give no arrival times to simulate with; set truth to a number")
        times = np.sort(log.days * hours.cycle + log.offsets)
        return np.append(np.diff(times, prepend=0.0), min(times[-1] - self.size * hours.cycle, -np.finfo(float).tiny))

    def playback(self, truth: Any, rng: Generator, take: Callable[[int], Floats]) -> Stream:
        return _Playback(truth, rng, take)


class _Playback(ArrivalStream):
    """Successive traces, each of which starts when the last day of the one before it ends."""

    def __init__(self, typical: Rates, rng: Generator, take: Callable[[int], Floats]) -> None:
        super().__init__(typical, rng)
        self._source, self._times, self._end = take, np.zeros(0), 0.0

    def _gaps(self, size: int) -> tuple[Floats, float]:
        while len(self._times) < size:
            trace = self._source(max(size - len(self._times), BLOCK))
            times = self._end + np.abs(trace).cumsum()
            self._times, self._end = np.concatenate((self._times, times[trace >= 0])), times[-1]
        times, self._times = self._times[:size], self._times[size:]
        return np.diff(times, prepend=self._made_until), times[-1] if size else self._made_until
