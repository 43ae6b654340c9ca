"""Data as a likelihood sees them: ordered, weighted, and perhaps rounded or censored."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs import censoring
from sim.inputs.base import Distribution
from sim.inputs.condensing import condensed
from sim.inputs.recording import Flags

COARSE = 0.1  # a step below this many standard deviations adds under 0.1% to the variance
CANCELLED = 1e-10  # a difference of probabilities that is below this share of them is rounding error
_NEAR_ZERO = 8.5  # steps from zero, within which a density may bend too much for its midpoint to stand for it


@dataclass
class Sample:
    """Ascending `points` with `weights`, and `counts` of values known only to lie between `low` and `high`.

    `censored_counts` values are known only to lie above the ascending `censored`.
    Weights need not be whole, so a fraction of a likelihood is again the likelihood of a Sample.
    `step` is the rounding step, or 0.
    """

    points: Floats
    weights: Floats
    low: Floats
    high: Floats
    counts: Floats
    step: float
    censored: Floats = field(default_factory=partial(np.zeros, 0))
    censored_counts: Floats = field(default_factory=partial(np.zeros, 0))

    @classmethod
    def of(cls, ordered: Floats, step: float, continuous: bool = True) -> Sample:
        """Rounded values become intervals where that matters: all if the step is coarse, else those near zeros."""
        none = ordered[:0]
        if continuous and not (step or ordered[0] == 0 < ordered[-1]):
            return cls(ordered, np.ones(len(ordered)), none, none, none, step)
        values, counts = np.unique(ordered, return_counts=True)
        sample = cls(values, counts.astype(np.float64), none, none, none, step)
        if not continuous:
            return sample
        if not step:
            return sample.with_intervals(values == 0, values[1])
        if step > COARSE * sample.sd and len(values) > 2:
            return sample.with_intervals(np.full(len(values), True), step)
        return sample.with_intervals(values < _NEAR_ZERO * step, step) if 0 <= values[0] < step / 2 else sample

    def with_intervals(self, chosen: Flags, width: float, offset: float = 0.0) -> Sample:
        """With the chosen points replaced by intervals of `width`, centred `offset` above them."""
        centres = self.points[chosen] + offset
        return replace(
            self,
            points=self.points[~chosen],
            weights=self.weights[~chosen],
            low=np.concatenate((self.low, centres - width / 2)),
            high=np.concatenate((self.high, centres + width / 2)),
            counts=np.concatenate((self.counts, self.weights[chosen])),
        )

    def with_censored(self, values: Floats) -> Sample:
        """With these censored values in place of any that it has."""
        distinct, counts = np.unique(values, return_counts=True)
        return replace(self, censored=distinct, censored_counts=counts.astype(np.float64))

    def power(self, fraction: float) -> Sample:
        """The sample whose likelihood is this one's to the power of `fraction`."""
        if self.exact:
            return Sample(self.points, self.weights * fraction, self.low, self.high, self.counts, self.step)
        counts, censored_counts = self.counts * fraction, self.censored_counts * fraction
        return replace(self, weights=self.weights * fraction, counts=counts, censored_counts=censored_counts)

    @property
    def exact(self) -> bool:
        """Whether it has points alone."""
        return not (self.counts.size or self.censored.size)

    @property
    def ended(self) -> Sample:
        """Without the censored values."""
        return self._ended if self.censored.size else self

    @cached_property
    def _ended(self) -> Sample:
        return self.with_censored(self.censored[:0])

    @property
    def terms(self) -> int:
        """The array elements that the likelihood takes for one value of the parameters."""
        return len(self.points) + len(self.counts) + len(self.censored)

    @property
    def distinct(self) -> int:
        """The number of distinct values that ended, which limits the parameters that can be estimated."""
        x = self.ended.flat.points
        return int(np.count_nonzero(x[1:] != x[:-1])) + 1

    @property
    def zeros(self) -> float:
        """The number of values that ended and are recorded as zero."""
        return float(self.weights[self.points == 0].sum() + self.counts[(self.low < 0) & (self.high > 0)].sum())

    def rounded(self, x: Floats) -> Floats:
        """The nearest points of the rounding grid."""
        return self.origin + np.round((x - self.origin) / self.step) * self.step if self.step else x

    def recorded(self, x: Floats, rng: Generator) -> tuple[Floats, Flags]:
        """True values as they would have been written down, and which are censored. Each row of `x` is a sample."""
        if not self.censored.size:
            return self.rounded(x), np.zeros(x.shape, dtype=bool)
        limits = self.limits(rng, x.shape)
        return self.rounded(np.minimum(x, limits)), x > limits

    def limits(self, rng: Generator, shape: tuple[int, ...]) -> Floats:
        """Times at which new values would be censored."""
        ended = self.ended.flat
        values = np.concatenate((ended.points, self.censored))
        weights = np.concatenate((ended.weights, self.censored_counts))
        return censoring.limits(values, np.arange(len(values)) >= len(ended.points), weights, rng, shape)

    def like(self, ended: Floats, continuous: bool) -> Sample:
        """The sample of other values that were recorded in the same way."""
        return Sample.of(np.sort(ended), self.step, continuous)

    def recorded_cdf(self, distribution: Distribution, edges: Floats) -> Floats:
        """The chance that a value is recorded below each edge. Edges fall midway between the grid's points."""
        return distribution.cdf(edges)

    @cached_property
    def origin(self) -> float:
        """The point of the rounding grid that is nearest to zero."""
        value = float(self.points[0] if self.points.size else self.high[0] - self.step / 2)
        offset = value - round(value / self.step) * self.step
        return offset if abs(offset) > 0.01 * self.step else 0.0

    def _centres(self) -> Floats:
        """The centre of each interval, or if it holds zero the centre of its upper half."""
        return np.where((self.low < 0) & (self.high > 0), self.high / 2, (self.low + self.high) / 2)

    @cached_property
    def flat(self) -> Sample:
        """With a point in place of each interval and each censored value. It serves for first estimates."""
        if self.exact:
            return self
        guesses = self.censored
        if guesses.size:
            guesses = np.maximum(guesses, self.ended.mean) + self.ended.sd
        points = np.concatenate((self.points, self._centres(), guesses))
        weights = np.concatenate((self.weights, self.counts, self.censored_counts))
        order, none = np.argsort(points), points[:0]
        return Sample(points[order], weights[order], none, none, none, self.step)

    @cached_property
    def n(self) -> float:
        if self.exact:
            return float(self.weights.sum())
        return float(self.weights.sum() + self.counts.sum() + self.censored_counts.sum())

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
        """With a few points for each of about `blocks` runs of neighbours, and nearly the same likelihood."""
        points, weights = condensed(self.points, self.weights, blocks)
        censored, counts = condensed(self.censored, self.censored_counts, blocks // 2)
        if points is self.points and censored is self.censored:
            return self
        return replace(self, points=points, weights=weights, censored=censored, censored_counts=counts)

    def log_likelihood(self, distribution: Distribution) -> Floats:
        total = self._log_likelihood_of_ended(distribution)
        if self.censored.size:
            total = total + distribution.logsf(self.censored) @ self.censored_counts
        return total

    def _log_likelihood_of_ended(self, distribution: Distribution) -> Floats:
        """An interval counts as its mean density, which keeps the units of the points' densities."""
        total = distribution.logpdf(self.points) @ self.weights
        if self.counts.size:
            below, width = distribution.cdf(self.low), self.high - self.low
            mass = distribution.cdf(self.high) - below
            # Far in a tail the difference cancels or underflows, and the midpoint's density is the better value.
            midpoint = np.minimum(distribution.logpdf(self.low + width / 2), np.log(CANCELLED / width))
            total = total + np.where(mass > CANCELLED * below, np.log(mass / width), midpoint) @ self.counts
        return total
