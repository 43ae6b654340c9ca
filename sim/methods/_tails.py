"""How far an answer rests on the ends of the data."""

from collections.abc import Callable, Mapping

import numpy as np

from sim.analysis.basis import Basis
from sim.analysis.surface import Surface
from sim.arrays import Floats, Ints
from sim.inputs.sample_fit import SampleFit
from sim.methods._mixed import RESAMPLED

_ENOUGH_VALUES = 10
_ENOUGH_INPUTS = (2.0, 3.0)
_ENOUGH_LENGTH = (0.3, 0.4)
_ALIKE = (0.7, 0.85)
_BIAS_DOUBTED = 0.6
"""The bias that was removed may be off by this share of itself. It is the larger doubt with 20 inputs and few runs."""


def _effective_number(parts: Floats) -> float:
    """How many equal parts would make as steady a sum (Satterthwaite 1946)."""
    return float(parts.sum() ** 2 / (parts**2).sum())


def _quantiles(values: Floats) -> Floats:
    return np.quantile(values, [0.05, 0.5, 0.95])


class Tails:
    """Of one output. `fits` are those of the inputs that take every view, and `views` has the view of each draw."""

    def __init__(
        self, fits: Mapping[str, SampleFit], bases: Mapping[str, Basis], views: Ints, surface: Surface
    ) -> None:
        self._bases, self._surface, self._resampled = bases, surface, views == RESAMPLED
        blocks = surface.columns.blocks if surface.sd else []
        shifted = {block.name: i for i, block in enumerate(blocks) if block.shift is not None}
        self._places = {name: shifted[name] for name in fits if name in shifted}
        self.values = {name: fits[name].completed for name in self._places}
        self.shares = {name: self._shares(name) for name in self._places}
        """For each input, the share of the answer's variance that comes from each of its `values`."""

    def _shares(self, name: str) -> Floats:
        """Each value adds the square of its influence to the variance, and the surface gives that influence."""
        values, basis, surface, place = self.values[name], self._bases[name], self._surface, self._places[name]
        functions = np.column_stack([values, (values[:, None] > basis.knots) @ basis.rises])
        influence = functions @ basis.whiten @ surface.slopes[surface.columns.member[:, place] > 0]
        squares = (influence - influence.mean()) ** 2
        return surface.variances[place] / surface.sd**2 * squares / (squares.sum() or 1.0)

    def seen_share(self, by_draw: Floats) -> float:
        """The length that resampling alone gives, over that of all the views. `by_draw[draw, :]` are true responses."""
        own, whole = np.ptp(_quantiles(by_draw[self._resampled])), np.ptp(_quantiles(by_draw))
        return float(own / whole) if whole else 1.0

    def most_assumed(self) -> str:
        """The input to whose variance the other views add most."""
        parts = self._surface.parts(slice(None))
        added = parts.var(axis=0) - parts[self._resampled].var(axis=0)
        return max(self._places, key=lambda name: added[self._places[name]])

    def _trust(self, by_draw: Floats) -> float:
        """From 0 to 1: how far the spread of resampling can stand for that of all the views.

        Resampling is too narrow when a few values carry the variance, or when the output needs values that were not
        seen. Neither holds if the variance is spread over many values of several inputs.
        """
        by_input = np.array([shares.sum() for shares in self.shares.values()])
        if not by_input.any():
            return 0.0
        values = _effective_number(np.concatenate(list(self.shares.values())))
        many_values = max(1 - (_ENOUGH_VALUES / values) ** 2, 0.0)
        many_inputs = np.interp(_effective_number(by_input), _ENOUGH_INPUTS, (0, 1))
        return float(many_values * many_inputs * np.interp(self.seen_share(by_draw), _ENOUGH_LENGTH, (0, 1)))

    def narrowing(self, by_draw: Floats, bias: float) -> Callable[[Floats], Floats]:
        """An increasing function that keeps the median of all the views, and gives the spread that can be trusted.

        Each view's bias adds up over k inputs, and its spread grows only as sqrt(k). So with many inputs the views
        move apart. The truth lies between them, and an interval that spanned them all would be far too long.
        `bias` is what has been removed from `by_draw` for the surface's curvature.
        """
        if not (trust := self._trust(by_draw)):
            return lambda values: values
        whole, own = _quantiles(by_draw), _quantiles(by_draw[self._resampled])
        sides = np.diff(whole)
        # Each side is as long as resampling's own, and reaches its limit, since that view may be the right one.
        wanted = np.maximum(np.hypot(np.diff(own), _BIAS_DOUBTED * bias), [whole[1] - own[0], own[2] - whole[1]])
        ratios = np.divide(wanted, sides, out=np.ones(2), where=sides > 0)
        # A ratio near 1 is left at 1, since its own simulation error would otherwise enter the limits.
        ratios = np.interp(ratios, (0, *_ALIKE), (0, _ALIKE[0], 1))
        below, above = 1 - trust * (1 - ratios)
        return lambda values: whole[1] + (values - whole[1]) * np.where(values < whole[1], below, above)
