"""The distribution of the true response, from a fitted surface and many draws that were never run.

Each draw gets the surface's value, the error of that value, and a share of what the surface misses. That share is the
residual of a draw that was run and lies near it, kept as far as replicates show it to be real. So where the surface is
poor and runs are precise, the result is the distribution of the draws' own means.
"""

import numpy as np
from numpy.random import Generator

from sim.analysis.regression import Fitted
from sim.analysis.surface import link
from sim.arrays import Floats, Ints

_RESAMPLES = 48
_MOST_RESAMPLED = 1200
_NEIGHBOURS = 25
_SMOOTHING = 4

BIAS_REMOVED = 2.0
"""Curvature biases the response of the fitted inputs, and draws around them add that bias again (Efron 1987)."""


class Predictive:
    """`values` are equally probable values of the true response, in ascending order."""

    def __init__(self, fitted: Fitted, rng: Generator) -> None:
        self._fitted, self._rng = fitted, rng
        surface, left = fitted.surface, fitted.residuals
        self._t, self._slope, self._derivatives = surface.at(slice(None), BIAS_REMOVED)
        count = len(self._t)
        self.errors = np.maximum(((self._derivatives @ fitted.covariance) * self._derivatives).sum(axis=1), 0.0)
        """The variance of the surface's value at each draw."""
        run = np.flatnonzero(left.counts)
        self._donors = run[np.argsort(self._t[run], kind="stable")]
        self._places = self._near(np.searchsorted(self._t[self._donors], self._t))
        self._misfits = self._misfit(count)
        self._normal = rng.standard_normal(count)
        self._error = np.sqrt(self.errors) * rng.standard_t(max(left.between_df + left.within_df / 2, 3), count)
        both = [self._response(side * self._error, self._places, self._misfits, side) for side in (1, -1)]
        self.by_draw = np.column_stack(both)
        """Two values for each draw, with opposite errors."""
        self.values = np.sort(self.by_draw, axis=None)

    @property
    def bias(self) -> float:
        """How far the removal of bias has typically lowered a value."""
        surface = self._fitted.surface
        before = surface.index(slice(None))[0]
        return float(np.median(link(before, surface.bend)[0] - link(self._t, surface.bend)[0]))

    def _misfit(self, count: int) -> Floats:
        values, chances = self._fitted.residuals.misfits
        return values[np.searchsorted(chances.cumsum()[:-1], self._rng.random(count))]

    def _near(self, places: Ints) -> Ints:
        """For each place among the donors, one nearby, reflected at the ends."""
        count = len(self._donors)
        reach = min(max(count // _NEIGHBOURS, 2), count - 1)
        moved = places + self._rng.integers(-reach, reach, places.shape)
        moved = np.where(moved < 0, -1 - moved, moved)
        return np.where(moved >= count, 2 * count - 1 - moved, moved)

    def _response(self, error: Floats, places: Ints, misfits: Floats, side: int) -> Floats:
        """At the first draws, as many as `error` has columns."""
        fitted, surface, left = self._fitted, self._fitted.surface, self._fitted.residuals
        donors = self._donors
        # A residual is the share `real` signal. The rest of u is normal, which also smooths a few residuals.
        standard = left.means[donors] / (np.sqrt(np.mean(left.means[donors] ** 2)) or 1.0)
        real = misfits**2 / (misfits**2 + left.blur) * max(1 - _SMOOTHING / len(donors), 0.0)
        rows = slice(error.shape[-1])
        outlying = (left.scale / np.maximum(surface.runs.slope, 0.2) ** fitted.power)[donors]
        normal, slope = side * self._normal[rows], np.maximum(self._slope[rows], 0.2)
        missed = misfits * (np.sqrt(real) * (standard * outlying)[places] + np.sqrt(1 - real) * normal)
        return surface.level + link(self._t[rows] + error / slope, surface.bend)[0] + missed * slope**fitted.power

    def of_draws(self) -> Floats:
        """A value for each draw that was run, in the order of their de-noised means, and spread as `values` are."""
        surface, left = self._fitted.surface, self._fitted.residuals
        kept = left.misfit * left.weights
        own = surface.runs.height + np.sqrt(kept) * left.means * left.scale
        order = self._donors[np.argsort(own[self._donors], kind="stable")]
        found = np.full(len(own), np.nan)
        found[order] = self.values[((np.arange(len(order)) + 0.5) / len(order) * len(self.values)).astype(int)]
        return found

    def quantiles_again(self, probabilities: list[float]) -> Floats:
        """These quantiles as other seeds might give them, as [resample, probability]. The runs are bootstrapped."""
        fitted, rng, count = self._fitted, self._rng, len(self._t)
        rows = slice(_MOST_RESAMPLED)
        moves = rng.standard_normal((_RESAMPLES, len(fitted.scores))) @ fitted.scores @ fitted.covariance
        donors = self._near(np.tile(np.arange(len(self._donors)), (_RESAMPLES, 1)))
        error = moves @ self._derivatives[rows].T + self._error[rows]
        again = np.sort(self._response(error, donors[:, self._places[rows]], self._misfit(_RESAMPLES)[:, None], 1))
        # The probability below an order statistic of other draws has a beta distribution.
        ranks = np.array(probabilities) * (count + 1)
        levels = rng.beta(ranks, count + 1 - ranks, (_RESAMPLES, len(ranks)))
        return np.take_along_axis(again, np.rint(levels * (again.shape[1] - 1)).astype(int), axis=1)
