"""The exact transient of the M/M/s queue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.jit import jit
from sim.models import BuiltIn, _checks, _queueing

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Model(BuiltIn):
    """E_k(N_n): the expected number that arrival n finds, given k = `initial` at time 0 (Kelton and Law 1985).

    The arrival rate is 1. This is the mean of `transient_queue`'s series, with no randomness. With `interpolate`, a
    start between two whole numbers is not rounded: the series is interpolated between theirs.
    """

    servers: int
    load: float
    initial: float
    length: int
    interpolate: bool | None = None

    def __post_init__(self) -> None:
        _checks.at_least("servers", self.servers, 1)
        _checks.positive("load", self.load)
        _checks.finite("initial", self.initial)
        _checks.at_least("length", self.length, 1)

    def inputs(self) -> tuple[str, ...]:
        return ()

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, Floats]:
        def series(initial: int) -> Floats:
            return _expected(self.servers, 1 / (self.load * self.servers), initial, self.length)

        if not self.interpolate:
            return {"number_in_system": series(_queueing.nearest_count(self.initial))}
        below, share = divmod(max(self.initial, 0), 1)
        return {"number_in_system": (1 - share) * series(int(below)) + share * series(int(below) + 1)}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        return {"number_in_system": _queueing.mean_number(self.load * self.servers, self.servers)}

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        return _queueing.overload(self.load)


@jit
def _expected(servers: int, service_rate: float, initial: int, length: int) -> Floats:
    """Carry the distribution of the number present from each arrival to the next.

    With j present, the next event is an arrival with probability 1 / (1 + min(j, s) mu), and else a departure.
    `chance[j]` is the probability of j just after an arrival, and is 0 outside `low` to `high`.
    """
    chance, expected = np.zeros(initial + length + 2), np.zeros(length)
    chance[initial] = 1.0
    low = high = initial
    for n in range(length):
        j, passing = high, 0.0
        while j >= 0 and (j >= low or passing > _NEGLIGIBLE):
            passing += chance[j]
            rate = min(j, servers) * service_rate
            found = passing * (1 / (1 + rate))
            passing *= rate / (1 + rate)
            chance[j], chance[j + 1] = 0.0, found
            expected[n] += j * found
            j -= 1
        low, high = j + 2, high + 1
        while chance[high] < _NEGLIGIBLE:
            chance[high] = 0.0
            high -= 1
    return expected
