"""CPU seconds to fit and describe a sample with the default candidates."""

import time
from functools import partial

import numpy as np

from sim.arrays import Floats
from sim.inputs import FitOptions, describe, fit
from sim.inputs.recording import PLAIN, Recording
from sim.streams import generator


def _samples(rows: int) -> dict[str, tuple[Floats, Recording]]:
    """No default family fits the last three, so they also pay for the wider ones."""
    rng = generator(0, "data", rows)
    exact = rng.gamma(1.2, 30.0, rows)
    peaks = rng.normal(rng.choice([20, 60, 120, 300], rows), 4.0)
    limits = rng.uniform(0, 500, rows)
    stamps = np.append(0, peaks.cumsum()) // 60 * 60
    return {
        "exact": (exact, PLAIN),
        "rounded": (exact.round(), PLAIN),
        "four peaks": (peaks, PLAIN),
        "those censored": (np.minimum(peaks, limits), Recording(peaks > limits)),
        "those as gaps between stamps": (np.diff(stamps), Recording(times="gaps", stamp_step=60.0)),
    }


def _seconds(data: Floats, recording: Recording) -> float:
    start = time.process_time()
    describe(data, fit(data, FitOptions(), partial(generator, 0), recording=recording), generator(0, "describe"))
    return time.process_time() - start


def main() -> None:
    for rows, target in ((1_000, 3), (1_000_000, 30)):
        times = ", ".join(f"{name} {_seconds(*sample):.2f} s" for name, sample in _samples(rows).items())
        print(f"fit of {rows:,} rows (target {target} s): {times}")
