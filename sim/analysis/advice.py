"""Which input the uncertainty comes from, and what more data or more runs would buy.

The draws' mean responses are regressed on the mean, spread and median of each input's drawn distribution, which costs
no further run. Inputs are drawn independently, so the variances of their fitted terms add.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.analysis.components import components, draw_means
from sim.arrays import Floats, Ints
from sim.inputs import InputDraw
from sim.protocol import Simulated

_RESAMPLES = 200
_MOST_DRAWS = 1500
_DRAWS_FOR_A_TERM = 5


def _features(drawn: list[InputDraw], most: int) -> Floats:
    """Up to `most` orthonormal, centred columns that describe how an input's draws differ."""
    with np.errstate(all="ignore"):
        first, *others = np.array([one.features() for one in drawn]).T
        columns = [first, *others[:1], (first - first.mean()) ** 2, *others[1:]]
    basis = np.empty((len(drawn), 0))
    for column in columns:
        if basis.shape[1] < most and np.isfinite(column).all():
            rest = column - column.mean()
            rest -= basis @ (basis.T @ rest)
            if np.linalg.norm(rest) > 1e-8 * np.linalg.norm(column):
                basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return basis


def _contributions(blocks: list[Floats], means: Floats, weights: Floats) -> tuple[Floats, float]:
    """The variance due to each block of columns, less what noise alone would give it, and the residual variance."""
    weights = weights / weights.sum()
    root = np.sqrt(weights)
    design = np.hstack(blocks)
    design, response = (design - weights @ design) * root[:, None], (means - weights @ means) * root
    inverse = np.linalg.pinv(design)
    slopes = inverse @ response
    residual = float(np.sum((response - design @ slopes) ** 2)) * len(means) / max(len(means) - len(slopes) - 1, 1)
    edges = np.cumsum([0] + [block.shape[1] for block in blocks])
    found = []
    for part in map(slice, edges[:-1], edges[1:]):
        gram = design[:, part].T @ design[:, part]
        spurious = residual * np.sum(gram * ((inverse[part] * weights) @ inverse[part].T))
        found.append(max(float(slopes[part] @ gram @ slopes[part] - spurious), 0.0))
    return np.array(found), residual


def _outlook(contributions: Floats, noise: float, untraced: float = 0.0) -> Floats:
    """Each input's share, the narrowing from twice its data (variance falls as 1/n), and that from twice the runs.

    The input variance that is `untraced` to any one input is shared out as the rest is, since no runs remove it.
    """
    shares = contributions / (contributions.sum() or 1.0)
    signal = contributions.sum() + untraced
    removed = np.append(shares * signal, noise) / 2 / (signal + noise or 1.0)
    return np.concatenate([shares, 1 - np.sqrt(1 - removed)])


def share_of_variance(narrowing: float) -> float:
    """The share of an interval's variance that an input has, if twice its data narrow the interval by `narrowing`."""
    return 2 * (1 - (1 - narrowing) ** 2)


def advise(simulated: Simulated, sizes: Mapping[str, int | None], rng: Generator) -> dict[str, Any] | None:
    """Advice on the inputs in `sizes`, with bootstrap standard errors; None if there are too few draws for it.

    An input whose size is None, such as a guess, has a share, but no data to double.
    """
    means = draw_means(simulated.y)
    good = np.flatnonzero(np.isfinite(means))
    if not sizes or len(good) < max(2 * len(sizes) + 2, 8):
        return None
    if len(good) > _MOST_DRAWS:
        good = np.sort(rng.choice(good, _MOST_DRAWS, replace=False))
    places = [(request, r) for request in simulated.requests for r in range(request.draws)]
    draws = [request.draw(r) for request, r in (places[i] for i in good)]
    most = max(len(good) // (_DRAWS_FOR_A_TERM * len(sizes)), 1)
    blocks = [_features([draw.inputs[name] for draw in draws], most) for name in sizes]
    means, weights = means[good], simulated.weights[good]
    contributions, residual = _contributions(blocks, means, weights)
    parts = components(simulated.y, simulated.requests[0].common)
    squares = np.nansum((simulated.y[good] - means[:, None]) ** 2, axis=1)

    def outlook(picks: Ints) -> Floats:
        found, rest = _contributions([block[picks] for block in blocks], means[picks], weights[picks])
        if not parts.within_df:
            # With one run a draw, what the inputs do not explain is the only measure of the noise.
            return _outlook(found, rest)
        noisier = squares[picks].sum() / squares.sum() if squares.any() else 1.0
        # Only what lies two standard errors above the noise of the draws' means is taken for input variance.
        by_chance = parts.noise * noisier * (1 + 2 * np.sqrt(2 / len(good) + 2 / parts.within_df))
        return _outlook(found, simulated.noise * noisier, max(rest - by_chance, 0.0))

    again = [outlook(picks) for picks in rng.integers(len(good), size=(_RESAMPLES, len(good)))]
    value, error = outlook(np.arange(len(good))).tolist(), np.std(again, axis=0, ddof=1).tolist()
    unexplained = max(residual - parts.noise, 0.0) if parts.within_df else 0.0
    return {
        "inputs": [
            {
                "input": name,
                "n": n,
                "share": value[i],
                "share_se": error[i],
                "narrowing": None if n is None else value[len(sizes) + i],
                "narrowing_se": None if n is None else error[len(sizes) + i],
            }
            for i, (name, n) in enumerate(sizes.items())
        ],
        "runs": {"narrowing": value[-1], "narrowing_se": error[-1]},
        "unexplained": unexplained / (unexplained + float(contributions.sum()) or 1.0),
    }
