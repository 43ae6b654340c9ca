"""Compiled loops of the streams that keep a state."""

from sim.arrays import Floats
from sim.jit import jit


@jit
def invert_rates(
    values: Floats, done: int, state: Floats, table: Floats, step: float, night: float, levels: Floats, first_day: int
) -> int:
    """Overwrite unit exponentials, from `done` on, with the gaps in which the cumulative rate grows by as much.

    `state` holds the day, the step, the time gone in that step, and the time since the last arrival. `levels` are those
    of the days from `first_day` on, or one level for all days. Returns how many values are done, which is fewer than
    all when the levels run out.
    """
    day, k, elapsed, waited = int(state[0]), int(state[1]), state[2], state[3]
    while done < values.size and (levels.size == 1 or day - first_day < levels.size):
        rate = table[day % table.shape[0], k] * levels[min(day - first_day, levels.size - 1)]
        rest, spacing = rate * (step - elapsed), 1 / rate
        start = done
        while done < values.size and values[done] < rest:
            rest -= values[done]
            values[done] = values[done] * spacing + waited
            waited = 0.0
            done += 1
        if done > start:
            elapsed = step - rest * spacing
        if done < values.size:
            values[done] -= rest
            waited += step - elapsed
            elapsed, k = 0.0, k + 1
            if k == table.shape[1]:
                day, k = day + 1, 0
                waited += night
    state[0], state[1], state[2], state[3] = day, k, elapsed, waited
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
