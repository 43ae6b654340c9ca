"""A few functions of an input's value, whose sums over a run say how lucky that run was.

The first is the value itself. The others are staircases that each rise over one band of the input's range. Together
they come close to any smooth function, and their means under any distribution follow exactly from its mean and its cdf.
"""

import copy
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim import kernels
from sim.arrays import Floats, Ints
from sim.inputs import Distribution
from sim.inputs.empirical import Empirical
from sim.inputs.extended import Extended

# The probabilities at which each staircase steps, the most useful band first.
_BANDS = (
    (0.35, 0.45, 0.55, 0.65),
    (0.73, 0.8, 0.86),
    (0.03, 0.1, 0.18, 0.26),
    (0.9, 0.93, 0.955),
    (0.973, 0.987),
)
MOST_FUNCTIONS = 1 + len(_BANDS)

_NEGLIGIBLE = 1e-4
_SAVING = 40  # nanoseconds for each value that a kernel tallies


def whitening(columns: Floats) -> Floats:
    """The matrix that makes the columns uncorrelated, in order, with variance 1. Those that add nothing are dropped."""
    covariance = np.atleast_2d(np.cov(columns.T))
    rounding = (1e-12 * np.abs(columns).mean(axis=0)) ** 2
    kept = np.empty((len(covariance), 0))
    for i, weights in enumerate(np.eye(len(covariance))):
        weights = weights - kept @ (kept.T @ covariance[i])
        variance = weights @ covariance @ weights
        if variance > max(_NEGLIGIBLE * covariance[i, i], rounding[i]):
            kept = np.column_stack([kept, weights / np.sqrt(variance)])
    return kept


@dataclass(frozen=True)
class Basis:
    """Staircase b rises by `rises[k, b]` just past `knots[k]`. `whiten` makes the functions uncorrelated."""

    knots: Floats
    rises: Floats
    whiten: Floats

    @classmethod
    def around(cls, values: Floats, functions: int) -> "Basis":
        """At most this many `functions` for an input that gives such `values`."""
        ordered = np.sort(values[np.isfinite(values)])
        steps = sorted((level, band) for band, levels in enumerate(_BANDS[: functions - 1]) for level in levels)
        places = [int(level * len(ordered)) for level, _ in steps]
        knots, first = np.unique(ordered[places], return_index=True)
        # Each step rises from the middle value of those below its knot to the middle value of those above.
        edges = np.concatenate(([0], np.searchsorted(ordered, knots, side="right"), [len(ordered)]))
        middles = ordered[np.minimum((edges[:-1] + edges[1:]) // 2, len(ordered) - 1)]
        rises = np.zeros((len(knots), functions - 1))
        rises[np.arange(len(knots)), [steps[i][1] for i in first]] = np.diff(middles)
        return cls(knots, rises, whitening(np.column_stack([ordered, (ordered[:, None] > knots) @ rises])))

    @property
    def width(self) -> int:
        """How many numbers `tally` gives for a run."""
        return 2 + self.rises.shape[1]

    def tally(self, taken: Sequence[Floats]) -> Floats:
        """For the values that each run took, a row with their count and each function's sum over them."""
        out, counts = np.zeros((len(taken), self.width)), np.fromiter(map(len, taken), np.int64, len(taken))
        values = np.concatenate(taken, dtype=np.float64)
        if kernels.pays(_SAVING * len(values)):
            from sim.kernels import tally

            tally.sums(values, counts, self.knots, self.rises, out)
        else:
            self._sums_in_numpy(values, counts, out)
        return out

    def _sums_in_numpy(self, values: Floats, counts: Ints, out: Floats) -> None:
        """It adds in the kernel's order, and so gives the same bits."""
        runs, cells = np.repeat(np.arange(len(counts)), counts), len(self.knots) + 1
        out[:, 0], out[:, 1] = counts, np.bincount(runs, values, len(counts))
        places = runs * cells + np.where(np.isnan(values), 0, self.knots.searchsorted(values))
        not_above = np.bincount(places, minlength=len(counts) * cells).reshape(-1, cells).cumsum(axis=1)
        for k, rise in enumerate(self.rises):
            out[:, 2:] += (counts - not_above[:, k])[:, None] * rise

    def means(self, draws: Sequence[Distribution]) -> Floats:
        """means[draw, function], before whitening. The first may be infinite."""
        plain = [draw.base if type(draw) is Extended else draw for draw in draws]
        alike = defaultdict(list)
        for i, draw in enumerate(plain):
            alike[id(draw.knots) if type(draw) is Empirical else type(draw)].append(i)
        found = np.empty((len(draws), 1 + len(self.knots)))
        with np.errstate(all="ignore"):
            for places in alike.values():
                found[places, 0], found[places, 1:] = _mean_and_cdf([plain[i] for i in places], self.knots)
        if added := [(i, draw.value, draw.share) for i, draw in enumerate(draws) if type(draw) is Extended]:
            rows, values, shares = map(np.array, zip(*added, strict=True))
            found[rows] += shares[:, None] * (np.column_stack([values, values[:, None] <= self.knots]) - found[rows])
        return np.column_stack([found[:, 0], (1 - found[:, 1:]) @ self.rises])


def _mean_and_cdf(draws: list[Distribution], knots: Floats) -> tuple[Floats, Floats]:
    """For draws of one family, or on one set of values: all at once where that is possible, since they are many."""
    first = draws[0]
    if type(first) is Empirical and first.discrete:
        levels = np.array([draw.levels for draw in draws])  # type: ignore[attr-defined]
        return (levels[:, 1:] - levels[:, :-1]) @ first.knots, levels[:, first.knots.searchsorted(knots, "right")]
    means = np.array([draw.mean for draw in draws], float)
    if first.family not in _TAKE_COLUMNS:
        return means, np.array([draw.cdf(knots) for draw in draws])
    together = copy.copy(first)
    for name, value in vars(first).items():
        if isinstance(value, float):
            setattr(together, name, np.array([getattr(draw, name) for draw in draws])[:, None])
    return means, together.cdf(knots)


_TAKE_COLUMNS = ("exponential", "gamma", "weibull", "lognormal", "normal", "poisson", "geometric", "negative_binomial")
"""Families whose cdf can be had for many draws at once, with each parameter as a column."""
