"""The G/G/s queue, started with customers present."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput
from sim.jit import jit
from sim.models import BuiltIn, _checks, _queueing
from sim.models._queueing import replace_earliest

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The number in the system that each of `length` arrivals finds (Koksalan and Basoz 1991, section 2.2.2).

    The `initial` customers are there at time 0 with all their service still to come.
    """

    servers: int
    initial: float
    length: int

    def __post_init__(self) -> None:
        _checks.at_least("servers", self.servers, 1)
        _checks.finite("initial", self.initial)
        _checks.at_least("length", self.length, 1)

    def inputs(self) -> tuple[str, ...]:
        return _queueing.INPUTS

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, Floats]:
        customers = self.length + _queueing.nearest_count(self.initial)
        gaps, services = inputs["interarrival"].draw(self.length), inputs["service"].draw(customers)
        return {"number_in_system": _found(gaps, services, min(self.servers, customers))}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """Poisson arrivals see time averages, so this is the mean number in an M/M/s system."""
        offered = _queueing.offered_load(inputs)
        if offered <= self.servers and any(inputs[name].family != "exponential" for name in self.inputs()):
            raise BadInput("transient_queue has a formula only as M/M/s: set truth to a number or to simulate")
        return {"number_in_system": _queueing.mean_number(offered, self.servers)}

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        _checks.never_negative(inputs, self.inputs())
        return _queueing.overload(_queueing.offered_load(inputs) / self.servers)


@jit
def _found(gaps: Floats, services: Floats, servers: int) -> Floats:
    """The initial customers take the last services, so that an arrival's own does not depend on their number."""
    initial = services.size - gaps.size
    free, starts, found = np.zeros(servers), np.empty(services.size), np.empty(gaps.size)
    for n in range(initial):
        starts[n] = free[0]
        replace_earliest(free, free[0] + services[gaps.size + n])
    now, started = 0.0, 0
    for n in range(gaps.size):
        now += gaps[n]
        earlier = initial + n
        while started < earlier and starts[started] <= now:
            started += 1
        present = earlier - started
        for time in free:
            present += time > now
        found[n] = present
        starts[earlier] = max(free[0], now)
        replace_earliest(free, starts[earlier] + services[n])
    return found
