"""Steady-state formulas and server bookkeeping for the queueing models."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.jit import jit

if TYPE_CHECKING:
    from sim.inputs import Distribution

INPUTS = ("interarrival", "service")

_MOST_PRESENT = 10_000_000


def nearest_count(initial: float) -> int:
    """The feasible number of customers nearest to `initial`."""
    if initial > _MOST_PRESENT:
        raise NoEstimate(f"a run would start with {initial:.3g} customers: keep params.initial under {_MOST_PRESENT:,}")
    return max(0, math.floor(initial + 0.5))


def offered_load(inputs: Mapping[str, Distribution]) -> float:
    """The mean number of servers that the arrivals would keep busy."""
    gap = inputs["interarrival"].mean
    return inputs["service"].mean / gap if gap > 0 else math.inf


def overload(load: float) -> list[str]:
    """A warning if a queue with unlimited room is unstable."""
    if load < 1:
        return []
    return [f"the queue is overloaded (load {load:.3g}): it has no steady state, so results grow with the run length"]


def state_weights(offered: float, servers: int, highest: int) -> Floats:
    """Numbers proportional to the M/M/s probabilities of 0 to `highest` customers."""
    steps = np.log(offered / np.minimum(np.arange(1, highest + 1), servers))
    logs = np.concatenate(([0.0], np.cumsum(steps)))
    return np.exp(logs - logs.max())


def mean_number(offered: float, servers: int) -> float:
    """The mean number in an M/M/s system: a + C rho / (1 - rho), with C Erlang's probability of waiting."""
    load = offered / servers
    if load >= 1:
        return math.inf
    weights = state_weights(offered, servers, servers)
    busy = weights[-1] / (1 - load)
    return float(offered + busy / (busy + weights[:-1].sum()) * load / (1 - load))


@jit
def replace_earliest(heap: Floats, time: float) -> None:
    """Put `time` in place of the smallest entry of a binary heap."""
    hole, child = 0, 1
    while child < heap.size:
        if child + 1 < heap.size:
            child += int(heap[child + 1] < heap[child])
        if time <= heap[child]:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = time
