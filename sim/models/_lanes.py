"""Many runs side by side, one in each vector lane."""

from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.inputs.families.exponential import Exponential
from sim.jit import jit
from sim.kernels import inversion, sfc
from sim.models import Block
from sim.streams import Words

FEWEST = 8
"""Fewer runs would leave most of a vector empty."""

_LANES = 128
_IN_A_LOOP = 16


def exponential_means(runs: Block, names: tuple[str, ...]) -> Floats | None:
    """means[run, input], if all of these inputs are exponential in every run."""
    laws: list[Any] = [runs.laws[name] for name in names]
    if any(type(law) is not Exponential for column in laws for law in column):
        return None
    means = np.column_stack([[law.mean for law in column] for column in laws]).astype(np.float64)
    return means if np.all((means > 0) & np.isfinite(means)) else None


@jit
def _one_server(seeds: Words, means: Floats, warmup: int, arrivals: int) -> Floats:
    """The first half of the streams are the runs' gaps, and the second half their services."""
    streams, lanes = means.size, means.size // 2
    a, b, c = np.empty(streams, np.uint64), np.empty(streams, np.uint64), np.empty(streams, np.uint64)
    words, room, values = np.empty(streams, np.uint64), np.empty((2, streams)), np.empty(streams)
    times, totals = np.zeros(lanes), np.zeros(lanes)
    for i in range(streams):
        a[i], b[i], c[i], counter = sfc.seeded(seeds[i])
    gaps, services, mean_gaps, mean_services = values[:lanes], values[lanes:], means[:lanes], means[lanes:]
    for n in range(arrivals):
        for i in range(streams):
            words[i], (a[i], b[i], c[i], _) = sfc.step((a[i], b[i], c[i], counter))
        counter += np.uint64(1)
        inversion.from_words(words, room, values)
        for i in range(lanes):
            service = services[i] * mean_services[i]
            time = times[i] + (service - gaps[i] * mean_gaps[i])
            times[i] = time = time if time > service else service
            totals[i] += time if n >= warmup else 0.0
    return totals


def one_server(seeds: Words, means: Floats, warmup: int, arrivals: int) -> Floats:
    """Each run's total time in an M/M/1 queue, from `seeds[run, input]` and `means[run, input]`."""
    runs = np.arange(len(means))
    # The last run is repeated to fill its vectors, since a loop does what is left over one value at a time.
    padded = np.pad(runs, (0, -len(runs) % _IN_A_LOOP), mode="edge")
    totals = []
    for part in np.split(padded, range(_LANES, len(padded), _LANES)):
        words = np.concatenate((seeds[part, 0], seeds[part, 1]))
        totals.append(_one_server(words, means[part].T.ravel(), warmup, arrivals))
    return np.concatenate(totals)[runs]
