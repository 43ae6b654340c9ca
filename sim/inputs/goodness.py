"""Whether a fitted family could have produced the data."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.likelihood import Likelihood
from sim.inputs.sample import Sample
from sim.inputs.stamps import Gaps

_LEVELS = np.sin(np.linspace(0, np.pi / 2, 41)[1:-1]) ** 2
_LIFE_TABLE_LEVELS = np.linspace(0, 0.9995, 801)[1:]
_LEAST_MASS = 1e-6
_FEWEST_EXPECTED = 1.0  # in a cell of bursts; with fewer, one rare burst would reject the family
_PREDICTIVE_ROWS = 2000


class _Table(NamedTuple):
    """Counts in ordered cells. `expected` has a row for the fit, and one for a small change in each parameter."""

    observed: Floats
    expected: Floats
    fixed_total: bool = True


def anderson_darling(likelihood: Likelihood, theta: Floats, ordered: Floats) -> float:
    """The p-value of the Anderson-Darling statistic for grouped data (Choulakian, Lockhart and Stephens 1994).

    At up to 39 edges, which fall between the points of any rounding grid, Z = sqrt(n) (F_n - F) is asymptotically
    normal with covariance min(F, F') - F F' - G I^-1 G', where G = dF/dtheta and I is the information
    (Durbin 1973). The statistic is a weighted sum of Z^2, whose tail is taken from the chi-square with the same
    three cumulants (Imhof 1961).
    """
    sample, d = likelihood.sample, len(theta)
    fitted = likelihood.make(*map(float, likelihood.natural(*theta)))
    nearby = likelihood.batch(theta + np.eye(d + 1, d, -1) * 1e-3 * likelihood.spread)
    if sample.censored.size:
        levels = _LIFE_TABLE_LEVELS * fitted.cdf(ordered[-1] + sample.step)
        return _p_value([_life_table(sample, nearby, _edges(likelihood, fitted.ppf(levels)))], project=True)
    edges = _edges(likelihood, fitted.ppf(_LEVELS))
    if isinstance(sample, Gaps):
        return _p_value(_burst_tables(sample, nearby, edges, ordered), project=True)
    table = _table(np.searchsorted(ordered, edges, side="right"), sample.recorded_cdf(nearby, edges), len(ordered))
    # The theory needs an efficient estimate. Projecting the residuals supplies one for irregular families.
    return _p_value([table], project=not likelihood.regular)


def _edges(likelihood: Likelihood, quantiles: Floats) -> Floats:
    """Edges near the quantiles, between the values that can be recorded."""
    sample = likelihood.sample
    if likelihood.support == "counts":
        return np.unique(np.concatenate((quantiles - 0.5, quantiles + 0.5)))
    if sample.step:
        grid = np.unique(sample.rounded(quantiles))
        return np.concatenate(([grid[0] - sample.step], grid)) + sample.step / 2
    return quantiles[quantiles >= sample.high.min()] if sample.counts.size else quantiles


def _table(below: np.ndarray, cdfs: Floats, total: float, least: float = _LEAST_MASS) -> _Table:
    """From the counts and the probabilities `below` each edge. The outer cells have a probability above `least`."""
    keep = (np.diff(cdfs[0], prepend=0) > _LEAST_MASS) & (cdfs[0] > least) & (cdfs[0] < 1 - least)
    cumulative = np.zeros((1 + len(cdfs), np.count_nonzero(keep) + 2))
    cumulative[0, 1:-1], cumulative[1:, 1:-1], cumulative[:, -1] = below[keep], total * cdfs[:, keep], total
    counts = cumulative[:, 1:] - cumulative[:, :-1]
    return _Table(counts[0], counts[1:])


def _cuts(shares: Floats) -> np.ndarray:
    """Up to 39 positions among ascending cumulative `shares`, closer together in the tails."""
    return np.unique(np.searchsorted(shares, _LEVELS).clip(max=len(shares) - 1))


def _life_table(sample: Sample, nearby: Distribution, edges: Floats) -> _Table:
    """The values that ended in each cell, against those at risk there times the hazard (Hjort 1990)."""

    def counted(values: Floats, weights: Floats) -> Floats:
        return np.bincount(np.searchsorted(edges, values), weights, len(edges) + 1)[:-1].astype(np.float64)

    flat = sample.ended.flat
    ended, censored = counted(flat.points, flat.weights), counted(sample.censored, sample.censored_counts)
    at_risk = sample.n - (ended + censored).cumsum() + ended + censored / 2
    survival = 1 - np.pad(sample.recorded_cdf(nearby, edges), ((0, 0), (1, 0)))
    expected = (at_risk * np.nan_to_num(1 - survival[:, 1:] / survival[:, :-1])).cumsum(axis=1)
    if not (len(edges) and expected[0, -1] > 0):
        return _Table(np.ones(1), np.ones((len(expected), 1)))
    shares = expected[0] / expected[0, -1]
    cuts = _cuts(shares)
    cuts = np.append(cuts[(shares[cuts] < 1 - _LEAST_MASS)], len(edges) - 1)
    return _Table(np.diff(ended.cumsum()[cuts], prepend=0), np.diff(expected[:, cuts], prepend=0), fixed_total=False)


def _burst_tables(sample: Gaps, nearby: Distribution, edges: Floats, ordered: Floats) -> list[_Table]:
    """The sizes of the bursts, and the gaps between them. These are nearly independent, as single gaps are not."""
    counts, total = sample.burst_counts, float(sample.burst_counts.sum())
    sizes = np.arange(1, sample.burst_sizes.max() + 2)
    size_cdfs = 1 - sample.reached(nearby, len(sizes) + 1).sum(axis=-1)[:, 1:]
    cuts = _cuts(size_cdfs[0])
    least = _FEWEST_EXPECTED / total
    by_size = _table((sample.burst_sizes <= sizes[cuts, None]) @ counts, size_cdfs[:, cuts], total, least)
    edges = np.append(sample.step / 2, edges[edges > sample.step])
    cdfs = sample.recorded_cdf(nearby, edges)
    below = np.searchsorted(ordered, edges, side="right")
    return [by_size, _table(below[1:] - below[0], (cdfs[:, 1:] - cdfs[:, :1]) / (1 - cdfs[:, :1]), total, least)]


def _summing(expected: Floats) -> Floats:
    """The matrix that takes a table's standardised residuals to the weighted Z at its inner edges."""
    mass = expected / expected.sum()
    cdf = mass.cumsum()[:-1]
    weights = np.sqrt((mass[:-1] + mass[1:]) / (2 * cdf * (1 - cdf)))
    return weights[:, None] * (np.tri(len(cdf), len(mass)) - cdf[:, None]) * np.sqrt(mass)


def _diagonal(blocks: list[Floats]) -> Floats:
    """The block-diagonal matrix."""
    if len(blocks) == 1:
        return blocks[0]
    matrix, row, column = np.zeros(np.sum([block.shape for block in blocks], axis=0)), 0, 0
    for block in blocks:
        matrix[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return matrix


def _p_value(tables: list[_Table], project: bool) -> float:
    """For the sum of the statistics of independent tables."""
    expected = np.hstack([table.expected for table in tables])
    root = np.sqrt(expected[0])
    residuals = (np.concatenate([table.observed for table in tables]) - expected[0]) / root
    # In the cells' standardised residuals, estimation removes the directions of the scores, and a fixed total its own.
    totals = _diagonal([np.sqrt(table.expected[:1].T) for table in tables])[:, [table.fixed_total for table in tables]]
    directions = np.column_stack((totals, ((expected[1:] - expected[0]) / root).T))
    if len(root) <= directions.shape[1]:
        return 1.0
    if not np.isfinite(directions).all():
        return 0.0
    removed = np.linalg.qr(directions)[0]
    summing = _diagonal([_summing(table.expected[0]) for table in tables])
    projected = summing - summing @ removed @ removed.T
    z = (projected if project else summing) @ residuals
    covariance = projected @ projected.T
    first, second, third = covariance.trace(), (covariance**2).sum(), (covariance @ covariance * covariance).sum()
    df = second**3 / third**2
    return float(special.chdtrc(df, max(0.0, df + (z @ z - first) * np.sqrt(df / second))))


def predictive(draws: list[Distribution], ordered: Floats, sample: Sample, rng: Generator) -> dict[str, float]:
    """Pr(T(replicate, theta) >= T(data, theta) | data) for four test quantities T, ties counting half.

    These are equations 2.2 and 2.4 of Zouaoui (2001), after Gelman, Meng and Stern (1996).
    """
    x = ordered if len(ordered) <= _PREDICTIVE_ROWS else rng.choice(ordered, _PREDICTIVE_ROWS, replace=False)
    with np.errstate(over="ignore"):  # a draw from a tiny sample's posterior may be huge
        replicates = np.array([draw.sample(rng, len(x)) for draw in draws])
        means = np.array([[draw.mean] for draw in draws])

    def quantities(rows: Floats) -> dict[str, Floats]:
        centred = rows - rows.mean(axis=1, keepdims=True)
        squares = centred * centred
        return {
            # The variance that divides the discrepancy is the same on both sides of the comparison.
            "chi_square": ((rows - means) ** 2).sum(axis=1),
            "skewness": np.nan_to_num((squares * centred).mean(axis=1) / squares.mean(axis=1) ** 1.5),
            "minimum": rows.min(axis=1),
            "maximum": rows.max(axis=1),
        }

    with np.errstate(all="ignore"):
        seen, replicated = quantities(sample.rounded(x)[None]), quantities(sample.recorded(replicates, rng)[0])
    return {name: float(np.mean(1.0 * (t > seen[name]) + (t >= seen[name])) / 2) for name, t in replicated.items()}
