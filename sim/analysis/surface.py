"""A response surface over the draws, fitted to the runs together with their luck.

With s_i the slopes of input i times a draw's shifts, and l the slopes times a run's luck,

    y = level + h(t) + h'(t) l + u + e,        t = sum(s_i) + bow * R.

h is a link that bends, and R sums the squares of the s_i, so that each input may have a curvature of its own. As luck
has mean zero, the draw's true response is level + h(t) + u. The term u is what the surface misses of it, and e is the
noise that luck leaves. Replicates tell the two apart, as in the small-area model of Fay and Herriot (1979).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.analysis.columns import Columns
from sim.arrays import Floats

_LINK_POWER = 3
_MOST_BEND = 2.0
_FARTHEST_RATIO = 1e-12


def link(t: Floats, bend: float) -> tuple[Floats, Floats]:
    """h(t) and h'(t). Near 0, h is (exp(bend t) - 1) / bend. Far out it grows only as a cube."""
    if abs(bend) < _FARTHEST_RATIO:
        return t, np.ones_like(t)
    inner = bend * t / _LINK_POWER
    grown = np.expm1(_LINK_POWER * np.arcsinh(inner))
    return grown / bend, (1 + grown) / np.sqrt(1 + inner * inner)


@dataclass(frozen=True)
class Surface:
    """`theta` holds the slopes, and then the level, the bend and the bow."""

    columns: Columns
    theta: Floats

    @property
    def slopes(self) -> Floats:
        return self.theta[:-3]

    @property
    def level(self) -> float:
        return float(self.theta[-3])

    @cached_property
    def bend(self) -> float:
        most = _MOST_BEND / (self.sd or 1.0)
        return min(max(float(self.theta[-2]), -most), most)

    @property
    def bow(self) -> float:
        return float(self.theta[-1])

    @cached_property
    def variances(self) -> Floats:
        """Of each block's s_i."""
        return self.columns.variances(self.slopes)

    @cached_property
    def sd(self) -> float:
        return float(np.sqrt(self.variances.sum()))

    def parts(self, rows: slice) -> Floats:
        """s[draw, block]."""
        return (self.columns.shift[rows] * self.slopes) @ self.columns.member

    @cached_property
    def _curvature(self) -> tuple[Floats, float, float]:
        """R = sum(w_i s_i^2) - c sum(s_i)^2. Gives w, c and the mean of R.

        Curvature relative to spread falls as 1 / sqrt(n), which w allows for. c takes out the curvature along the
        gradient, which is the link's, so R is 0 when one input has all the variance.
        """
        variances = self.variances * self.columns.inputs
        total = variances.sum() or 1.0
        weights = self.columns.inputs / np.sqrt((variances + _FARTHEST_RATIO * total) * self.columns.sizes)
        along = weights @ variances**2 / total**2
        return weights, along, float(weights @ variances - along * total)

    def index(self, rows: slice, bias_removed: float = 0.0) -> tuple[Floats, Floats, Floats]:
        """t and R for these draws, and the derivative of t in each s_i. R is less `bias_removed` times its mean."""
        weights, along, mean = self._curvature
        parts = self.parts(rows)
        total = parts @ self.columns.inputs
        squares = parts**2 @ weights - along * total**2 - bias_removed * mean
        gains = 1 + 2 * self.bow * (parts * weights - along * np.outer(total, self.columns.inputs))
        return parts.sum(axis=1) + self.bow * squares, squares, gains

    def at(self, rows: slice, bias_removed: float = 0.0) -> tuple[Floats, Floats, Floats]:
        """t, h'(t), and the derivatives of level + h(t) in `theta`."""
        t, squares, gains = self.index(rows, bias_removed)
        _, slope = link(t, self.bend)
        by_slopes = slope[:, None] * (gains @ self.columns.member.T) * self.columns.shift[rows]
        return t, slope, np.column_stack([by_slopes, np.ones(len(t)), self._by_bend(t)[0], slope * squares])

    def _by_bend(self, t: Floats) -> tuple[Floats, Floats]:
        """The derivatives of h and h' in the bend. They follow from h(t) being a function of bend * t, over bend."""
        bend = self.bend
        height, slope = link(t, bend)
        inner = bend * t / _LINK_POWER
        root = np.sqrt(1 + inner * inner)
        of_height = (t * slope - height) / bend if abs(bend) * self.sd > 1e-5 else t * t / 2
        return of_height, t * slope * (1 - inner / (_LINK_POWER * root)) / root

    @cached_property
    def runs(self) -> "Runs":
        """The surface at the draws that were run."""
        luck, member = self.columns.luck, self.columns.member
        t, _, gains = self.index(slice(len(luck)))
        height, slope = link(t, self.bend)
        gains = gains @ member.T
        lucky = np.einsum("drc,dc->dr", luck, gains * self.slopes)
        return Runs(t, self.level + height, slope, gains, lucky)

    def derivatives(self) -> Floats:
        """Of each run's fitted value in `theta`, as [draw, rep, parameter]."""
        runs, luck = self.runs, self.columns.luck
        found = np.repeat(self.at(slice(len(luck)))[2][:, None], luck.shape[1], axis=1)
        found[:, :, :-3] += (runs.slope[:, None] * runs.gains)[:, None] * luck
        found[:, :, -2] += self._by_bend(runs.t)[1][:, None] * runs.luck
        weights, along, _ = self._curvature
        parts, inputs = self.parts(slice(len(luck))), self.columns.inputs
        by_bow = 2 * (parts * weights - along * np.outer(parts @ inputs, inputs)) @ self.columns.member.T
        found[:, :, -1] += runs.slope[:, None] * np.einsum("drc,dc->dr", luck, by_bow * self.slopes)
        return found


@dataclass(frozen=True)
class Runs:
    """For each draw that was run: t, level + h(t), h'(t), each column's gain in t, and its runs' l."""

    t: Floats
    height: Floats
    slope: Floats
    gains: Floats
    luck: Floats

    @property
    def control(self) -> Floats:
        """What luck added to each run."""
        return self.slope[:, None] * self.luck

    @property
    def fitted(self) -> Floats:
        return self.height[:, None] + self.control
