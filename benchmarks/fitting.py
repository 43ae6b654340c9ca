"""CPU seconds to fit and describe a sample with the default candidates."""

import time
from functools import partial

from sim.arrays import Floats
from sim.inputs import FitOptions, describe, fit
from sim.streams import generator


def _seconds(data: Floats) -> float:
    start = time.process_time()
    describe(data, fit(data, FitOptions(), partial(generator, 0)), generator(0, "describe"))
    return time.process_time() - start


def measure() -> dict[str, float]:
    """For exact data, and for data rounded so that they have ties and zeros."""
    seconds = {}
    for rows in (1_000, 1_000_000):
        data = generator(0, "data", rows).gamma(1.2, 30.0, rows)
        seconds[f"fit_{rows}_rows_s"] = _seconds(data)
        seconds[f"fit_{rows}_rounded_rows_s"] = _seconds(data.round())
    return seconds


if __name__ == "__main__":
    for name, value in measure().items():
        print(f"{name}: {value:.3f}")
