"""Times in the user's unit, their differences, and the step that they were rounded to."""

import numpy as np
from numpy.typing import NDArray

from pipeline.readers.grid import DAY, HOUR, MINUTE, SECOND, Grid
from pipeline.readers.numerals import decimal_places
from pipeline.readers.options import UNIT_SECONDS, Unit
from sim.arrays import Floats
from sim.errors import BadInput

# Each step that clocks show, with the multiples of it that people round to.
_STEPS = {
    DAY: (7,),
    HOUR: (12, 6, 4, 3, 2),
    MINUTE: (30, 20, 15, 10, 6, 5, 2),
    SECOND: (30, 20, 15, 10, 6, 5, 2),
    SECOND // 1000: (500, 100, 10),
    SECOND // 10**6: (100, 10),
}
_COINCIDENCE = 1e-4


def in_unit(ticks: NDArray, unit: Unit) -> Floats:
    """Nanoseconds in the user's unit."""
    return ticks / round(UNIT_SECONDS[unit] * SECOND)


def subtract(grid: Grid, later: NDArray, earlier: NDArray, unit: Unit) -> Floats:
    """Short decimals are subtracted as whole numbers, so that 0.3 - 0.1 is 0.2 and equal gaps stay tied."""
    both = np.concatenate([later, earlier])
    check_span(grid, both)
    if later.dtype.kind == "i":
        return in_unit(later - earlier, unit)
    places = decimal_places(both)
    if places is not None:
        return (np.round(later * 10**places) - np.round(earlier * 10**places)) / 10**places
    return later - earlier


def check_span(grid: Grid, values: NDArray) -> None:
    """Refuse values whose differences would overflow."""
    if values.dtype.kind == "f" and np.abs(values).max(initial=0) > 1e307:
        raise BadInput(f"{grid.label}: the values are too large to subtract; use a larger unit of measurement")
    if values.dtype.kind == "i" and len(values) and int(values.max()) - int(values.min()) >= 2**63 - 2 * DAY:
        raise BadInput(f"{grid.label}: the dates span more than 292 years; correct them, or give them as numbers")


def rounding_step(times: NDArray, unit: Unit) -> float | None:
    """The step that nanoseconds or plain numbers were rounded to. None if they show no rounding."""
    if times.dtype.kind == "f":
        places = decimal_places(times)
        return None if places is None else 1 / 10**places
    common = int(np.gcd.reduce(times - times[0])) or int(times[0])
    others = len(np.unique(times[:1000])) - 1
    for step, multiples in _STEPS.items():
        if common % step == 0:
            shared = (k for k in multiples if common % (k * step) == 0 and (1 / k) ** others < _COINCIDENCE)
            return float(in_unit(np.array(next(shared, 1) * step), unit))
    return None
