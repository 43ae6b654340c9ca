"""Random weights on observations, for inputs that are drawn from the data themselves."""

from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats, Ints
from sim.inputs.empirical import Empirical

MOST_BLOCKS = 1000
"""Beyond so many observations, neighbours share a weight, so that a draw's cost does not grow with the data."""

_LOST = 3.0


class Blocks:
    """Runs of sorted observations, which start at `edges`. They are single ones towards both ends.

    The values in a block are nearly equal, so its weight is the sum of theirs.
    """

    def __init__(self, count: int) -> None:
        self.edges = np.arange(count + 1) if count <= MOST_BLOCKS else self._cut(count)
        self.sizes = np.diff(self.edges)

    def _cut(self, count: int) -> Ints:
        inner = np.rint(count * special.expit(np.linspace(-1, 1, MOST_BLOCKS) * np.log(count)))
        return np.unique(np.concatenate(([0], inner, [count]))).astype(np.int64)

    def means(self, table: Floats) -> Floats:
        """The mean of each column of `table` in each block."""
        return np.add.reduceat(table, self.edges[:-1]) / self.sizes[:, None]

    def even(self) -> "Weights":
        """Every observation is as likely as any other."""
        return Weights(self, self.sizes.astype(np.float64))

    def dirichlet(self, rng: Generator, effective: float) -> "Weights":
        """A posterior draw, for observations that are worth `effective` independent ones.

        This is the Bayesian bootstrap (Rubin 1981) with a total concentration of `effective` - 3. A weighted mean then
        has nearly the variance of Student's t, which Rubin's own weights fall short of in a small sample.
        """
        return Weights(self, rng.standard_gamma(max(effective - _LOST, 1.0) / self.edges[-1] * self.sizes))


class RandomBlocks(Blocks):
    """Nearly equal runs of shuffled observations.

    The mean of such a block varies less than its values do, so each block is weighted as one observation would be.
    """

    def _cut(self, count: int) -> Ints:
        return np.arange(MOST_BLOCKS + 1) * count // MOST_BLOCKS

    def dirichlet(self, rng: Generator, effective: float) -> "Weights":
        concentration = max(effective - _LOST, 1.0) / self.edges[-1]
        return Weights(self, self.sizes * rng.standard_gamma(concentration, len(self.sizes)))

    def resampled(self, rng: Generator) -> "Weights":
        """A draw of the ordinary bootstrap."""
        count = len(self.sizes)
        return Weights(self, 1.0 * self.sizes * rng.multinomial(count, np.full(count, 1 / count)))


class Weights:
    """`chances[b]` is the probability of block b, whose observations share it evenly."""

    def __init__(self, blocks: Blocks, weights: Floats) -> None:
        self._blocks, self.chances = blocks, weights / weights.sum()

    def of_each(self) -> Floats:
        """The probability of each observation."""
        return np.repeat(self.chances / self._blocks.sizes, self._blocks.sizes)

    @cached_property
    def _spread(self) -> Empirical:
        levels = np.concatenate(([0.0], self.chances.cumsum()))
        return Empirical(self._blocks.edges.astype(np.float64), levels / levels[-1])

    def pick(self, uniforms: Floats) -> Ints:
        """The index of the observation at each of these quantiles."""
        return np.minimum(self._spread.ppf(uniforms).astype(np.int64), self._blocks.edges[-1] - 1)
