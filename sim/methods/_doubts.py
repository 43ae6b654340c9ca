"""What puts a default interval in doubt: its simulation error, a few extreme values, or a tail beyond the data."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sim.analysis.basis import Basis
from sim.analysis.surface import Surface
from sim.arrays import Floats, Ints
from sim.inputs.sample_fit import SampleFit
from sim.methods._mixed import RESAMPLED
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


class Tails:
    """Judges how far an answer rests on the ends of the data. `fits` are those of the inputs that take every view."""

    def __init__(self, fits: Mapping[str, SampleFit], bases: Mapping[str, Basis], views: Ints) -> None:
        self._fits, self._bases, self._views = fits, bases, views

    def doubts(self, surface: Surface, by_draw: Floats) -> list[str]:
        """`by_draw[draw, :]` are values of the true response."""
        shifted = {block.name: i for i, block in enumerate(surface.columns.blocks) if block.shift is not None}
        places = {name: shifted[name] for name in self._fits if name in shifted}
        if not places or not surface.sd:
            return []
        return [*self._extremes(surface, places)] or [*self._beyond(surface, places, by_draw)]

    def _extremes(self, surface: Surface, places: Mapping[str, int]) -> Iterator[str]:
        """Each value adds the square of its influence to the variance, and the surface gives that influence."""
        for name, place in places.items():
            values, basis = self._fits[name].completed, self._bases[name]
            share = surface.variances[place] / surface.sd**2
            if len(values) < _FEWEST_VALUES or share < _EXTREMES_SHARE:
                continue
            functions = np.column_stack([values, (values[:, None] > basis.knots) @ basis.rises])
            influence = functions @ basis.whiten @ surface.slopes[surface.columns.member[:, place] > 0]
            squares = (influence - influence.mean()) ** 2
            few = np.argsort(squares)[-min(max(math.isqrt(len(values)) // 5, 1), _MOST_EXTREMES) :]
            if squares.any() and (share := share * squares[few].sum() / squares.sum()) > _EXTREMES_SHARE:
                yield (
                    f"The answer rests on a few extreme values: {share:.0%} of its variance comes from "
                    f"{len(few)} of the {len(values):,} values of {name} ({_listed(values[few])}). Another sample "
                    "could give a very different interval. Check for a mistake, and collect more data."
                )

    def _beyond(self, surface: Surface, places: Mapping[str, int], by_draw: Floats) -> Iterator[str]:
        """If resampling alone gives a much shorter interval, the rest of it comes from values that were not seen."""
        resampled = self._views == RESAMPLED
        own, whole = (np.ptp(np.quantile(values, [0.05, 0.95])) for values in (by_draw[resampled], by_draw))
        if own < (1 - _ASSUMED_SHARE) * whole:
            parts = surface.parts(slice(None))
            added = parts.var(axis=0) - parts[resampled].var(axis=0)
            name = max(places, key=lambda name: added[places[name]])
            values = self._fits[name].completed
            yield (
                f"The answer rests on a tail that the data barely reach: {1 - own / whole:.0%} of the interval's "
                f"length comes from what is assumed about values that were not seen, above all of {name}, whose "
                f"{len(values):,} values run from {values.min():.4g} to {values.max():.4g}. Collect more data, or "
                f"if you know the shape, name it in inputs.{name}.families."
            )
