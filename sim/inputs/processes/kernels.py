"""Compiled loops of the streams that keep a state."""

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats
from sim.jit import jit

Guide = NDArray[np.uint32]

_CELLS_IN_A_STEP = 32
_MOST_CELLS = 2048
_NO_RATE = 1e-9  # of a day's highest; a lower rate would leave its piece no precision


@jit
def inverse_of(table: Floats, step: float) -> tuple[Floats, Guide]:
    """The inverse of each day's cumulative rate, as straight pieces and a guide to them (Chen and Asau 1974).

    `pieces[d, k]` holds the expected arrivals by the end of step k, the intercept and the slope of the time in that
    step, and the day's expected total. The last step that has arrivals never ends, which absorbs rounding errors.
    `guide[d, i]` is the step in which the i-th of some equal shares of the day's arrivals begins.
    """
    days, steps = table.shape
    cells = min(_CELLS_IN_A_STEP * steps, _MOST_CELLS)
    pieces, guide = np.zeros((days, steps, 4)), np.zeros((days, cells + 1), np.uint32)
    for d in range(days):
        total, last, lowest = 0.0, 0, _NO_RATE * table[d].max()
        for k in range(steps):
            if table[d, k] > lowest:
                pieces[d, k, 1], pieces[d, k, 2] = k * step - total / table[d, k], 1 / table[d, k]
                total, last = total + table[d, k] * step, k
            pieces[d, k, 0] = total
        pieces[d, last, 0], pieces[d, :, 3] = np.inf, total
        k = 0
        for cell in range(cells + 1):
            while pieces[d, k, 0] * cells <= cell * total:
                k += 1
            guide[d, cell] = k
    return pieces, guide


@jit
def invert_rates(
    values: Floats, done: int, state: Floats, pieces: Floats, guide: Guide, cycle: float, levels: Floats, first_day: int
) -> int:
    """Overwrite unit exponentials, from `done` on, with the gaps in which the cumulative rate grows by as much.

    `state` holds the day, the cumulative rate within it, and the last arrival's time since its start. `levels` are
    those of the days from `first_day` on, or one level for all days. Returns how many values are done, which is fewer
    than all when the levels run out.
    """
    day, used, latest = int(state[0]), state[1], state[2]
    while done < values.size and (levels.size == 1 or day - first_day < levels.size):
        d, level = day % pieces.shape[0], levels[min(day - first_day, levels.size - 1)]
        piece, steps, limit = pieces[d], guide[d], pieces[d, 0, 3] * level
        to_mean_day, to_cell = 1 / level, (steps.size - 1) / limit
        i = np.uint64(done)  # unsigned indices spare the test for negative ones
        while i < values.size and used + values[i] < limit:
            used += values[i]
            expected, k = used * to_mean_day, np.uint64(steps[np.uint64(np.int64(used * to_cell))])
            while expected >= piece[k, 0]:
                k += np.uint64(1)
            time = piece[k, 1] + expected * piece[k, 2]
            values[i], latest = max(time - latest, 0.0), time
            i += np.uint64(1)
        done = int(np.int64(i))
        if done < values.size:
            values[done] -= limit - used
            day, used, latest = day + 1, 0.0, latest - cycle
    state[0], state[1], state[2] = day, used, latest
    return done


@jit
def autoregress(values: Floats, past: Floats, made: int, coefficients: Floats, spreads: Floats) -> None:
    """Overwrite standard normals with a stationary autoregression, of which `made` values came before.

    `past` holds the latest values, newest first. Row m of `coefficients` predicts a value from m earlier ones, with an
    error whose standard deviation is `spreads[m]`.
    """
    for i in range(values.size):
        order = min(made + i, past.size)
        value = spreads[order] * values[i]
        for lag in range(order):
            value += coefficients[order, lag] * past[lag]
        for lag in range(past.size - 1, 0, -1):
            past[lag] = past[lag - 1]
        past[0] = values[i] = value
