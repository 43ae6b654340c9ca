"""From a method's estimates to probabilities: that a response is below a limit, and that a scenario is the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from sim.analysis.components import draw_means
from sim.analysis.intervals import percentile
from sim.arrays import Floats
from sim.protocol import Estimate

_SAMPLE = 2000


@dataclass(frozen=True)
class Belief:
    """What the data and the runs say of one true response.

    `quantiles` are equally probable values of it, in ascending order. `by_draw` has a value for each draw, NaN where
    its runs failed. It tells how the responses of several scenarios move together.
    """

    quantiles: Floats
    by_draw: Floats

    def below(self, limit: float) -> float:
        return float(np.mean(self.quantiles < limit))

    def above(self, limit: float) -> float:
        return float(np.mean(self.quantiles > limit))

    def between(self, low: float | None, high: float | None) -> float:
        """The probability of lying above `low` and below `high`, of which one may be missing."""
        above, below = (-np.inf if low is None else low), (np.inf if high is None else high)
        return float(np.mean((above < self.quantiles) & (self.quantiles < below)))

    def __neg__(self) -> "Belief":
        return Belief(-self.quantiles[::-1], -self.by_draw)


def belief(found: Estimate, level: float, rng: Generator) -> Belief | None:
    """The distribution that agrees with an estimate's interval, or None if it has no interval."""
    if found.lower is None or found.upper is None:
        return None
    if found.quantiles is not None and found.plausible is not None:
        return Belief(found.quantiles, found.plausible)
    places = (np.arange(_SAMPLE) + 0.5) / _SAMPLE
    if found.simulated is not None:
        # Draws are repeated in proportion to their weights, and stretched to the method's own limits.
        weights = np.cumsum(found.simulated.weights)
        means = draw_means(found.simulated.y)[np.searchsorted(weights / weights[-1], places)]
        low, high = percentile(means[np.isfinite(means)], level)
        if high > low or found.upper == found.lower:
            stretch = (found.upper - found.lower) / (high - low) if high > low else 1.0
            means = means if (low, high) == (found.lower, found.upper) else found.lower + stretch * (means - low)
            return Belief(np.sort(means[np.isfinite(means)]), means)
    spread = (found.upper - found.lower) / 2 / ndtri((1 + level) / 2)
    normal = (found.lower + found.upper) / 2 + spread * ndtri(places)
    return Belief(normal, rng.permutation(normal))


def _ranks(values: Floats) -> Floats:
    return np.argsort(np.argsort(values, axis=-1, kind="stable"), axis=-1).astype(float)


def _by_draw(beliefs: Sequence[Belief]) -> Floats:
    """values[belief, draw], for the draws that all have."""
    count = min(len(one.by_draw) for one in beliefs)
    values = np.array([one.by_draw[:count] for one in beliefs])
    return values[:, np.isfinite(values).all(axis=0)]


def chances_of_best(excess: Mapping[str, Belief], reference: str) -> dict[str, float]:
    """Each scenario's probability of having the lowest response. Scenarios that tie share it.

    `excess` has, for every other scenario, its response less that of `reference`. A draw's ranks are mapped to the
    finer `quantiles`, so that with two scenarios this is the probability that their difference is below 0.
    """
    ranks = _ranks(_by_draw(list(excess.values())))
    draws = ranks.shape[1]
    steps = -(-_SAMPLE // draws)
    places = ((ranks[:, :, None] + (np.arange(steps) + 0.5) / steps) / draws).reshape(len(excess), -1)
    rows = [
        one.quantiles[(own * len(one.quantiles)).astype(int)] for one, own in zip(excess.values(), places, strict=True)
    ]
    values = np.array([np.zeros(places.shape[1]), *rows])
    lowest = values == values.min(axis=0)
    return dict(zip([reference, *excess], (lowest / lowest.sum(axis=0)).mean(axis=1).tolist(), strict=True))


def _tail(differences: Floats, tail: float, rng: Generator) -> float:
    """The tail at which to test each row of `differences`, so that any of them errs with probability `tail`.

    The critical value is that of the largest of correlated normal scores, as in Dunnett's comparisons with a control.
    """
    differences = differences[np.ptp(differences, axis=1) > 0]
    if len(differences) < 2:
        return tail
    scores = ndtri((_ranks(differences) + 0.5) / differences.shape[1])
    variances, axes = np.linalg.eigh(np.corrcoef(scores))
    normals = rng.standard_normal((_SAMPLE, len(scores))) @ (axes * np.sqrt(np.maximum(variances, 0))).T
    critical = np.quantile(np.concatenate([normals.max(axis=1), -normals.min(axis=1)]), 1 - tail)
    return float(np.clip(ndtr(-critical), tail / len(scores), tail))


def tails(excess: Mapping[str, Belief], reference: str, level: float, rng: Generator) -> dict[str, float]:
    """For each scenario, how small its chance of being no worse than another must be to rule it out as the best.

    This is Gupta's subset selection, which allows for a scenario's comparisons with all others. With two scenarios, one
    is ruled out when the interval of their difference leaves out 0. `excess` is as in `chances_of_best`.
    """
    values = _by_draw(list(excess.values()))
    values = np.vstack([np.zeros(values.shape[1]), values])
    names = [reference, *excess]
    return {name: _tail(own - values, (1 - level) / 2, rng) for name, own in zip(names, values, strict=True)}
