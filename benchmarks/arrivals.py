"""The cost of each value of an arrivals stream, beside that of an exponential one."""

import statistics
import time
from collections.abc import Callable

import numpy as np

from sim.inputs import InputDraw, distribution
from sim.inputs.processes.rates import Rates
from sim.stream import Stream
from sim.streams import generator

TARGET = 3.0

_ROUNDS = 9
_RUNS = 200


def _one_by_one(stream: Stream, size: int) -> None:
    for _ in range(size):
        stream.next()


def _at_once(stream: Stream, size: int) -> None:
    stream.draw(size)


def _nanoseconds(draw: InputDraw, read: Callable[[Stream, int], None], size: int) -> float:
    """CPU time for each value, with the opening of a stream for each run."""
    rng, start = generator(0, "benchmark"), time.process_time()
    for _ in range(_RUNS):
        read(draw.open(rng, False), size)
    return 1e9 * (time.process_time() - start) / (_RUNS * size)


def main() -> None:
    """A day has 100 arrivals in 24 steps. The contenders take turns, so that all meet the same load."""
    table = 100 / 24 * (1 + 0.5 * np.sin(2 * np.pi * np.arange(24) / 24))[None]
    exponential = distribution({"family": "exponential", "mean": 0.24})
    contenders = [exponential, Rates(table, 1.0, 24.0), Rates(table, 1.0, 24.0, cv=0.2)]
    for name, read, size in (("next", _one_by_one, 1_000), ("draw", _at_once, 300), ("draw", _at_once, 10_000)):
        rounds = [[_nanoseconds(draw, read, size) for draw in contenders] for _ in range(_ROUNDS)]
        base, alike, varied = map(statistics.median, zip(*rounds, strict=True))
        print(
            f"{name} of {size:,} values: exponential {base:.1f} ns each, arrivals {alike / base:.2f} times that, "
            f"with days that differ {varied / base:.2f} times (target {TARGET:g})"
        )
