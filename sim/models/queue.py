"""The G/G/s/K queue, first in first out."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.jit import jit
from sim.models import Block, BuiltIn, _checks, _lanes, _queueing
from sim.models._queueing import replace_earliest

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean time in system of those admitted among `customers` arrivals, after `warmup` arrivals to an empty system.

    Arrival n owns the n-th value of both inputs, whether or not it is admitted.
    """

    servers: int
    capacity: int | None
    customers: int
    warmup: int

    def __post_init__(self) -> None:
        _checks.at_least("servers", self.servers, 1)
        _checks.at_least("customers", self.customers, 1)
        _checks.at_least("warmup", self.warmup, 0)
        if self.capacity is not None and self.capacity < self.servers:
            raise BadInput(
                f"params.capacity is {self.capacity}, but it counts those in service too: "
                f"set it to {self.servers} or more, or to null for no limit"
            )

    def inputs(self) -> tuple[str, ...]:
        return _queueing.INPUTS

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        arrivals = self.warmup + self.customers
        gaps, services = inputs["interarrival"].draw(arrivals), inputs["service"].draw(arrivals)
        capacity = arrivals if self.capacity is None else min(self.capacity, arrivals)
        if self.servers > 1:
            total, admitted = _many_servers(gaps, services, self.warmup, min(self.servers, capacity), capacity)
        elif capacity < arrivals:
            total, admitted = _one_server_limited(gaps, services, self.warmup, capacity)
        else:
            total, admitted = _one_server(gaps, services, self.warmup), self.customers
        if not admitted:
            raise NoEstimate("the queue was full at every arrival after the warm-up: raise params.customers")
        return {"time_in_system": total / admitted}

    @property
    def has_lanes(self) -> bool:
        return self.servers == 1 and self.capacity is None

    def block(self, runs: Block) -> dict[str, Floats] | None:
        means = _lanes.exponential_means(runs, _queueing.INPUTS) if self.has_lanes and runs.inverting else None
        if means is None or len(means) < _lanes.FEWEST:
            return None
        seeds = np.stack([runs.seeds[name] for name in _queueing.INPUTS], axis=1)
        totals = _lanes.one_server(seeds, means, self.warmup, self.warmup + self.customers)
        return {"time_in_system": totals / self.customers}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """M/M/s and M/M/s/K by the birth-death equations and Little's law, M/G/1 by Pollaczek-Khinchine."""
        _checks.independent(inputs)
        gap, service = inputs["interarrival"], inputs["service"]
        offered = _queueing.offered_load(inputs)
        markov = gap.family == service.family == "exponential"
        if self.capacity is None and offered > self.servers:
            time = math.inf
        elif markov and self.capacity is None:
            time = _queueing.mean_number(offered, self.servers) * gap.mean
        elif markov and self.capacity is not None:
            weights = _queueing.state_weights(offered, self.servers, self.capacity)
            time = float((np.arange(weights.size) * weights).sum() / weights[:-1].sum()) * gap.mean
        elif gap.family == "exponential" and self.servers == 1 and self.capacity is None:
            slack = gap.mean - service.mean
            time = service.mean + (service.variance + service.mean**2) / (2 * slack) if slack else math.inf
        else:
            raise BadInput(
                "the queue has a formula only as M/M/s, M/M/s/K or M/G/1: set truth to a number or to simulate"
            )
        return {"time_in_system": time}

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        _checks.never_negative(inputs, self.inputs())
        return _queueing.overload(_queueing.offered_load(inputs) / self.servers) if self.capacity is None else []


@jit
def _one_server(gaps: Floats, services: Floats, warmup: int) -> float:
    """Lindley's recursion, as T_n = max(T_{n-1} + (S_n - A_n), S_n): only two operations wait for T_{n-1}."""
    time = total = 0.0
    for n in range(gaps.size):
        time += services[n] - gaps[n]
        time = time if time > services[n] else services[n]
        total += time if n >= warmup else 0.0
    return total


@jit
def _one_server_limited(gaps: Floats, services: Floats, warmup: int, capacity: int) -> tuple[float, int]:
    """An arrival is admitted if the customer admitted `capacity` places before it has left."""
    departures = np.zeros(capacity)
    now = free = total = 0.0
    oldest = admitted = 0
    for n in range(gaps.size):
        now += gaps[n]
        if departures[oldest] > now:
            continue
        free = (free if free > now else now) + services[n]
        departures[oldest] = free
        oldest = oldest + 1 if oldest + 1 < capacity else 0
        if n >= warmup:
            total += free - now
            admitted += 1
    return total, admitted


@jit
def _many_servers(gaps: Floats, services: Floats, warmup: int, servers: int, capacity: int) -> tuple[float, int]:
    """Each customer takes the server that is free first.

    Service starts in order of arrival, so a place is open if the customer admitted `places` before has started.
    """
    places = capacity - servers
    free, starts = np.zeros(servers), np.zeros(max(places, 1))
    now = total = 0.0
    oldest = admitted = 0
    for n in range(gaps.size):
        now += gaps[n]
        if (starts[oldest] if places else free[0]) > now:
            continue
        start = free[0] if free[0] > now else now
        replace_earliest(free, start + services[n])
        starts[oldest] = start
        oldest = oldest + 1 if oldest + 1 < places else 0
        if n >= warmup:
            total += start - now + services[n]
            admitted += 1
    return total, admitted
