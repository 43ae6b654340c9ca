"""Fewer points that give the same log likelihood."""

import numpy as np
from scipy.special import expit

from sim.arrays import Floats


def condensed(x: Floats, weights: Floats, blocks: int) -> tuple[Floats, Floats]:
    """Ascending points and their weights, with each run of neighbours replaced by two that keep three moments.

    This is two-point Gaussian quadrature of the log likelihood, so the error falls as a run's width to
    the fourth power. Runs are short in both tails, and never span a wide gap.
    """
    if len(x) <= 4 * blocks:
        return x, weights
    ranks = np.rint(len(x) * expit(np.linspace(-1, 1, blocks) * np.log(len(x)))).astype(np.int64)
    grid = (np.geomspace if x[0] > 0 else np.linspace)(x[0], x[-1], blocks // 2)
    starts = np.unique(np.concatenate(([0], ranks, np.searchsorted(x, grid))).clip(0, len(x) - 1))
    total = np.add.reduceat(weights, starts)
    mean = np.add.reduceat(weights * x, starts) / total
    centred = x - np.repeat(mean, np.diff(starts, append=len(x)))
    sd = np.sqrt(np.add.reduceat(weights * centred**2, starts) / total)
    lean = np.add.reduceat(weights * centred**3, starts) / total / np.where(sd > 0, 2 * sd**3, 1.0)
    root = np.hypot(1, lean)
    points = (mean + sd * np.array([lean - root, lean + root])).T.ravel().clip(x[0], x[-1])
    shares = (total * np.array([root + lean, root - lean]) / (2 * root)).T.ravel()
    return points, np.maximum(shares, 1e-300)
