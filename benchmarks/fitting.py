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


def main() -> None:
    """For exact data, and for data rounded so that they have ties and zeros."""
    for rows, target in ((1_000, 3), (1_000_000, 30)):
        data = generator(0, "data", rows).gamma(1.2, 30.0, rows)
        print(f"fit of {rows:,} rows: {_seconds(data):.2f} s, rounded {_seconds(data.round()):.2f} s (target {target})")
