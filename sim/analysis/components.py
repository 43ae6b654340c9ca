"""Variance components of the one-way random-effects model (Zouaoui and Wilson 2001, equations 15-17)."""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.protocol import Variance


def draw_means(y: Floats) -> Floats:
    """The mean of each draw's runs, NaN where they all failed."""
    counts = np.isfinite(y).sum(axis=1)
    return np.nansum(y, axis=1) / np.where(counts, counts, np.nan)


@dataclass(frozen=True)
class Components:
    """`means` of the draws that have a run; `within` is tau^2, and `noise` what it adds to a mean's variance."""

    means: Floats
    within: float
    within_df: int
    noise: float

    @property
    def mean(self) -> float:
        return float(self.means.mean())

    @property
    def total(self) -> float:
        """The sample variance of the draws' means."""
        return float(self.means.var(ddof=1))

    @property
    def between(self) -> float:
        """sigma^2, set to zero where its unbiased estimate is negative."""
        return max(self.total - self.noise, 0.0)

    @property
    def variance(self) -> Variance | None:
        """None with one run a draw, where the two cannot be told apart."""
        return Variance(0.0, self.between, self.within) if self.within_df else None


def components(y: Floats, common: bool = False) -> Components:
    """Decompose y[draw, rep], leaving out failed runs.

    With `common` random numbers, only the interaction of draw and rep blurs the differences between draws.
    """
    y = y[np.isfinite(y).any(axis=1)]
    if len(y) < 2:
        raise NoEstimate("fewer than 2 draws have a successful run; raise draws or mend the failed runs")
    counts, means = np.isfinite(y).sum(axis=1), draw_means(y)
    deviations = y - means[:, None]
    df = int(counts.sum()) - len(y)
    within = blur = float(np.nansum(deviations**2)) / max(df, 1)
    if common:
        interaction = deviations - draw_means(deviations.T)
        blur = float(np.nansum(interaction**2)) / max(df - y.shape[1] + 1, 1)
    return Components(means, within, df, blur * float(np.mean(1 / counts)))


def averaged_variance(parts: list[Components], probabilities: Floats) -> Variance | None:
    """Model, parameter and stochastic variance (Zouaoui 2001, equations 4.27-4.29)."""
    if not all(part.within_df for part in parts):
        return None
    means = np.array([part.mean for part in parts])
    return Variance(
        float(probabilities @ (means - probabilities @ means) ** 2),
        float(probabilities @ [part.between for part in parts]),
        float(probabilities @ [part.within for part in parts]),
    )
