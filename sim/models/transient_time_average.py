"""The G/G/1 queue, started with customers present and watched in continuous time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.models import BuiltIn, _checks, _queueing, transient_queue

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream

_MOST_ARRIVALS = 50_000_000


@dataclass(frozen=True)
class Model(BuiltIn):
    """The time average of the number in the system, up to the last of `length` completions.

    This is another reading of Koksalan and Basoz (1991), section 2.2.2. The series has the customer-time between
    each completion and the one before, over the mean time between completions.
    """

    initial: float
    length: int

    def __post_init__(self) -> None:
        _checks.finite("initial", self.initial)
        _checks.at_least("length", self.length, 1)

    def inputs(self) -> tuple[str, ...]:
        return _queueing.INPUTS

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, Floats]:
        present = np.zeros(_queueing.nearest_count(self.initial))
        arrivals = np.append(present, inputs["interarrival"].draw(self.length).cumsum())
        services = inputs["service"].draw(self.length)
        work = services.cumsum()
        departures = work + np.maximum.accumulate(arrivals[: self.length] - (work - services))
        while arrivals[-1] < departures[-1]:
            if len(arrivals) > _MOST_ARRIVALS:
                raise NoEstimate("arrivals far outpace completions: check the units of interarrival and service")
            arrivals = np.append(arrivals, arrivals[-1] + inputs["interarrival"].draw(len(arrivals)).cumsum())
        customer_time = _time_since(arrivals, departures) - _time_since(departures, departures)
        return {"number_in_system": np.diff(customer_time, prepend=0) * self.length / departures[-1]}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        return transient_queue.Model(1, self.initial, self.length).truth(inputs)

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        return transient_queue.Model(1, self.initial, self.length).check(inputs)


def _time_since(events: Floats, moments: Floats) -> Floats:
    """For each moment, the summed ages of the events before it. `events` are in order."""
    before = np.searchsorted(events, moments)
    return before * moments - np.append(0, events.cumsum())[before]
