"""The relative-precision stopping rule (Law, Kelton and Koenig 1981; Zouaoui 2001, equation 3.48)."""

from collections.abc import Callable, Generator

import numpy as np
from scipy.special import stdtrit

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.protocol import Request, Responses

Rounds = Generator[list[Request], list[Responses], dict[str, Floats]]

_TRUSTED = 1000  # runs, from which the predicted count is good enough to give up on
_HOPELESS = 10  # times the most runs allowed


def _relative_half_lengths(values: Floats, level: float) -> Floats:
    """The t interval's half-length over |mean|, for every prefix of `values`. Failed runs do not count."""
    good = np.isfinite(values)
    shift = values[good][0] if good.any() else 0.0
    shifted, counts = np.where(good, values - shift, 0.0), np.cumsum(good)
    with np.errstate(all="ignore"):
        means = np.cumsum(shifted) / counts
        variances = np.maximum(np.cumsum(shifted**2) - counts * means**2, 0) / (counts - 1)
        half = stdtrit(counts - 1, (1 + level) / 2) * np.sqrt(variances / counts)
        return np.nan_to_num(np.where(half == 0, 0.0, half / np.abs(means + shift)), nan=1e9, posinf=1e9)


def until_precise(
    collect: Callable[[int], Rounds], *, first: int, step: int, most: int, precision: float | None, level: float
) -> Rounds:
    """The values up to the first count, from `first` on and a multiple of `step`, that meets `precision`.

    `collect(count)` gives the first `count` values of each output. Each round asks for the count that the precision
    so far predicts, so that runs go in parallel; the result is that of a rule checked at every step. It gives up
    at `most` runs, or sooner if the prediction is far beyond that.
    """
    count = first
    while True:
        values = yield from collect(count)
        if precision is None:
            return values
        worst = np.max([_relative_half_lengths(column, level) for column in values.values()], axis=0)
        counts = np.arange(1, count + 1)
        met = np.flatnonzero((worst <= precision) & (counts >= first) & ((counts % step == 0) | (counts == most)))
        if len(met):
            return {output: column[: met[0] + 1] for output, column in values.items()}
        predicted = count * (worst[-1] / precision) ** 2
        if count >= most or (count >= _TRUSTED and predicted > _HOPELESS * most):
            raise NoEstimate(
                f"a relative precision of {precision:g} is not reached in {count} runs (it is {worst[-1]:.2g}, "
                f"and would take about {predicted:.2g} runs); loosen precision or raise max_runs"
            )
        wanted = min(max(predicted, 1.05 * count), 10 * count)
        count = min(step * int(np.ceil(wanted / step)), most)
