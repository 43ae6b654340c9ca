"""Data as a likelihood sees them: ordered, weighted and perhaps rounded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from sim.arrays import Floats
from sim.inputs.base import Distribution

_COARSE = 0.1  # a step below this many standard deviations adds under 0.1% to the variance
_CANCELLED = 1e-10
_NEAR_ZERO = 8.5  # steps from zero, within which a density may bend too much for its midpoint to stand for it


@dataclass
class Sample:
    """Ascending `points` with `weights`, and `counts` of values known only to lie between `low` and `high`.

    Weights need not be whole, so a fraction of a likelihood is again the likelihood of a Sample.
    `step` is the rounding step, or 0.
    """

    points: Floats
    weights: Floats
    low: Floats
    high: Floats
    counts: Floats
    step: float

    @classmethod
    def of(cls, ordered: Floats, step: float, censor: bool = True) -> Sample:
        """Rounded values become intervals where that matters: all if the step is coarse, else those near zeros."""
        none = ordered[:0]
        if censor and not (step or ordered[0] == 0 < ordered[-1]):
            return cls(ordered, np.ones(len(ordered)), none, none, none, step)
        values, counts = np.unique(ordered, return_counts=True)
        sample = cls(values, counts.astype(np.float64), none, none, none, step)
        if not censor:
            return sample
        if not step:
            return sample.censored(values == 0, values[1])
        if step > _COARSE * sample.sd and len(values) > 2:
            return sample.censored(np.full(len(values), True), step)
        return sample.censored(values < _NEAR_ZERO * step, step) if 0 <= values[0] < step / 2 else sample

    def censored(self, chosen: np.ndarray, width: float, offset: float = 0.0) -> Sample:
        """With the chosen points replaced by intervals of `width`, centred `offset` above them."""
        centres = self.points[chosen] + offset
        return Sample(
            self.points[~chosen],
            self.weights[~chosen],
            np.concatenate((self.low, centres - width / 2)),
            np.concatenate((self.high, centres + width / 2)),
            np.concatenate((self.counts, self.weights[chosen])),
            self.step,
        )

    def power(self, fraction: float) -> Sample:
        return replace(self, weights=self.weights * fraction, counts=self.counts * fraction)

    def rounded(self, x: Floats) -> Floats:
        """Values as they would have been recorded."""
        return self.origin + np.round((x - self.origin) / self.step) * self.step if self.step else x

    @cached_property
    def origin(self) -> float:
        """The point of the rounding grid that is nearest to zero."""
        value = float(self.points[0] if self.points.size else self.high[0] - self.step / 2)
        offset = value - round(value / self.step) * self.step
        return offset if abs(offset) > 0.01 * self.step else 0.0

    @cached_property
    def flat(self) -> Sample:
        """With each interval replaced by its centre, or if it holds zero by the centre of its upper half."""
        if not self.counts.size:
            return self
        centres = (self.low + self.high) / 2
        points = np.concatenate((self.points, np.where((self.low < 0) & (self.high > 0), self.high / 2, centres)))
        order = np.argsort(points)
        none = points[:0]
        return Sample(points[order], np.concatenate((self.weights, self.counts))[order], none, none, none, self.step)

    @cached_property
    def n(self) -> float:
        return float(self.weights.sum() + (self.counts.sum() if self.counts.size else 0.0))

    @cached_property
    def mean(self) -> float:
        return float(self.flat.weights @ self.flat.points) / self.n

    @cached_property
    def sd(self) -> float:
        """With divisor n."""
        return float(np.sqrt(self.flat.weights @ (self.flat.points - self.mean) ** 2 / self.n))

    @cached_property
    def logs(self) -> Sample:
        return replace(self.flat, points=np.log(self.flat.points))

    def condensed(self, blocks: int) -> Sample:
        """With each run of neighbouring points replaced by two that keep its first three moments.

        This is two-point Gaussian quadrature of the log likelihood, so the error falls as a run's width to
        the fourth power. Runs are short in both tails, and never span a wide gap.
        """
        x, w = self.points, self.weights
        if len(x) <= 4 * blocks:
            return self
        ranks = np.rint(len(x) * expit(np.linspace(-1, 1, blocks) * np.log(len(x)))).astype(np.int64)
        grid = (np.geomspace if x[0] > 0 else np.linspace)(x[0], x[-1], blocks // 2)
        starts = np.unique(np.concatenate(([0], ranks, np.searchsorted(x, grid))).clip(0, len(x) - 1))
        total = np.add.reduceat(w, starts)
        mean = np.add.reduceat(w * x, starts) / total
        centred = x - np.repeat(mean, np.diff(starts, append=len(x)))
        sd = np.sqrt(np.add.reduceat(w * centred**2, starts) / total)
        lean = np.add.reduceat(w * centred**3, starts) / total / np.where(sd > 0, 2 * sd**3, 1.0)
        root = np.hypot(1, lean)
        points = (mean + sd * np.array([lean - root, lean + root])).T.ravel().clip(x[0], x[-1])
        weights = (total * np.array([root + lean, root - lean]) / (2 * root)).T.ravel()
        return replace(self, points=points, weights=np.maximum(weights, 1e-300))

    def log_likelihood(self, distribution: Distribution) -> Floats:
        """An interval counts as its mean density, which keeps the units of the points' densities."""
        total = distribution.logpdf(self.points) @ self.weights
        if self.counts.size:
            below, width = distribution.cdf(self.low), self.high - self.low
            mass = distribution.cdf(self.high) - below
            # Far in a tail the difference cancels or underflows, and the midpoint's density is the better value.
            midpoint = np.minimum(distribution.logpdf(self.low + width / 2), np.log(_CANCELLED / width))
            total = total + np.where(mass > _CANCELLED * below, np.log(mass / width), midpoint) @ self.counts
        return total


def detect_step(ordered: Floats) -> float:
    """The spacing of the grid on which the values lie, or 0 if there is none or no tie or zero betrays it."""
    gaps = ordered[1:] - ordered[:-1]
    noise = 1e-9 * (ordered[-1] - ordered[0])
    if noise == 0 or (gaps.min() > noise and ordered[0] != 0):
        return 0.0
    # Differences of large clock readings carry rounding error, which the wider tolerance absorbs.
    for tolerance in (noise, 1e3 * noise):
        distinct = np.sort(gaps[gaps > tolerance])
        if len(distinct) < 2:
            break
        for divisor in range(1, 61):
            step = distinct[0] / divisor
            if step < 10 * tolerance:
                break
            if _on_grid(distinct[:50], step) and _on_grid(distinct, step := _refined(distinct, step)):
                return float(step)
    return 0.0


def _refined(gaps: Floats, step: float) -> float:
    small = gaps[gaps < 100 * step]
    return float(small.sum() / np.rint(small / step).sum())


def _on_grid(gaps: Floats, step: float) -> bool:
    ratio = gaps / step
    return bool(np.abs(ratio - np.rint(ratio)).max() < 2e-3)
