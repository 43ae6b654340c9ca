"""What puts a default interval in doubt: its simulation error, a few extreme values, or a tail beyond the data."""

import math
from collections.abc import Iterator

import numpy as np

from sim.arrays import Floats
from sim.methods._tails import Tails
from sim.protocol import Estimate

_LARGE_ERROR = 0.15
_NEGLIGIBLE_LENGTH = 0.003  # of one run's standard deviation
_FEWEST_VALUES = 20
_MOST_EXTREMES = 5
_EXTREMES_SHARE = 0.7
_ASSUMED_SHARE = 0.6


def relative_error(one: Estimate) -> float:
    """The larger of the limits' simulation errors, as a share of the interval's length.

    It is 0 if that length is next to nothing, as when luck explains the whole of an output that no data bear on.
    """
    length = (one.upper or 0.0) - (one.lower or 0.0)
    if length <= _NEGLIGIBLE_LENGTH * math.sqrt(one.variance.stochastic if one.variance else 0.0):
        return 0.0
    return max(one.lower_se or 0.0, one.upper_se or 0.0) / length


def imprecise(one: Estimate, precision: float | None, runs: int) -> Iterator[str]:
    error = relative_error(one)
    said = f"After {runs:,} runs, a limit has a simulation error of {error:.0%} of the interval's length"
    if precision and error > precision:
        needed = float(f"{runs * (error / precision) ** 2:.2g}")
        yield f"{said}, above precision={precision:g}. That takes a budget of {needed:,.0f} runs or more."
    elif not precision and error > _LARGE_ERROR:
        yield f"{said}, so another seed would move it. Raise budget, or set precision=0.05."


def never_seen(values: Floats) -> Iterator[str]:
    if values[0] in (0, 1) and not np.ptp(values):
        yield (
            f"All {len(values):,} runs gave {abs(values[0]):g}, so the interval has no length. If this output can "
            "differ, that is too rare for these runs and data to show. Raise budget, or lengthen the runs."
        )


def _listed(values: Floats) -> str:
    *first, last = (f"{value:.4g}" for value in np.sort(values))
    return f"{', '.join(first)} and {last}" if first else last


def _extremes(tails: Tails) -> Iterator[str]:
    for name, values in tails.values.items():
        few = np.argsort(tails.shares[name])[-min(max(math.isqrt(len(values)) // 5, 1), _MOST_EXTREMES) :]
        share = tails.shares[name][few].sum()
        if len(values) >= _FEWEST_VALUES and share > _EXTREMES_SHARE:
            yield (
                f"The answer rests on a few extreme values: {share:.0%} of its variance comes from "
                f"{len(few)} of the {len(values):,} values of {name} ({_listed(values[few])}). Another sample "
                "could give a very different interval. Check for a mistake, and collect more data."
            )


def _beyond(tails: Tails, by_draw: Floats) -> Iterator[str]:
    """If resampling alone gives a much shorter interval, the rest of it comes from values that were not seen."""
    assumed = 1 - tails.seen_share(by_draw)
    if assumed > _ASSUMED_SHARE:
        name = tails.most_assumed()
        values = tails.values[name]
        yield (
            f"The answer rests on a tail that the data barely reach: {assumed:.0%} of the interval's "
            f"length comes from what is assumed about values that were not seen, above all of {name}, whose "
            f"{len(values):,} values run from {values.min():.4g} to {values.max():.4g}. Collect more data, or "
            f"if you know the shape, name it in inputs.{name}.families."
        )


def of_tails(tails: Tails, by_draw: Floats) -> list[str]:
    """`by_draw[draw, :]` are values of the true response."""
    if not tails.values:
        return []
    return [*_extremes(tails)] or [*_beyond(tails, by_draw)]
