"""Whether a fitted family could have produced the data."""

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.likelihood import Likelihood
from sim.inputs.sample import Sample

_LEVELS = np.sin(np.linspace(0, np.pi / 2, 41)[1:-1]) ** 2
_PREDICTIVE_ROWS = 2000


def anderson_darling(likelihood: Likelihood, theta: Floats, ordered: Floats) -> float:
    """The p-value of the Anderson-Darling statistic for grouped data (Choulakian, Lockhart and Stephens 1994).

    At up to 39 edges, which fall between the points of any rounding grid, Z = sqrt(n) (F_n - F) is asymptotically
    normal with covariance min(F, F') - F F' - G I^-1 G', where G = dF/dtheta and I is the information
    (Durbin 1973). The statistic is a weighted sum of Z^2, whose tail is taken from the chi-square with the same
    three cumulants (Imhof 1961).
    """
    sample, d = likelihood.sample, len(theta)
    edges = likelihood.make(*map(float, likelihood.natural(*theta))).ppf(_LEVELS)
    if likelihood.support == "counts":
        edges = np.unique(np.concatenate((edges - 0.5, edges + 0.5)))
    elif sample.step:
        edges = np.unique(sample.rounded(edges))
        edges = np.concatenate(([edges[0] - sample.step], edges)) + sample.step / 2
    elif sample.counts.size:
        edges = edges[edges >= sample.high.min()]
    cdfs = likelihood.batch(theta + np.eye(d + 1, d, -1) * 1e-3 * likelihood.spread).cdf(edges)
    keep = (np.diff(cdfs[0], prepend=0) > 1e-6) & (cdfs[0] < 1 - 1e-6)
    edges, cdf, gradient = edges[keep], cdfs[0, keep], (cdfs[1:, keep] - cdfs[0, keep]).T
    if len(edges) <= d:
        return 1.0
    mass = np.diff(cdf, prepend=0, append=1)
    # In the cells' standardised residuals, estimation removes the directions of the scores.
    scores = np.diff(gradient, axis=0, prepend=0, append=0) / np.sqrt(mass)[:, None]
    removed = np.linalg.qr(np.column_stack((np.sqrt(mass), scores)))[0]
    weights = np.sqrt((mass[:-1] + mass[1:]) / (2 * cdf * (1 - cdf)))
    summing = weights[:, None] * np.tri(len(cdf), len(mass)) * np.sqrt(mass)
    projected = summing - summing @ removed @ removed.T
    observed = np.diff(np.searchsorted(ordered, edges, side="right"), prepend=0, append=len(ordered))
    residuals = (observed - len(ordered) * mass) / np.sqrt(len(ordered) * mass)
    # The theory needs an efficient estimate. Projecting the residuals supplies one for irregular families.
    z = (summing if likelihood.regular else projected) @ residuals
    covariance = projected @ projected.T
    first, second, third = covariance.trace(), (covariance**2).sum(), (covariance @ covariance * covariance).sum()
    df = second**3 / third**2
    return float(special.chdtrc(df, max(0.0, df + (z @ z - first) * np.sqrt(df / second))))


def predictive(draws: list[Distribution], ordered: Floats, sample: Sample, rng: Generator) -> dict[str, float]:
    """Pr(T(replicate, theta) >= T(data, theta) | data) for four test quantities T, ties counting half.

    These are equations 2.2 and 2.4 of Zouaoui (2001), after Gelman, Meng and Stern (1996).
    """
    x = ordered if len(ordered) <= _PREDICTIVE_ROWS else rng.choice(ordered, _PREDICTIVE_ROWS, replace=False)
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
        seen, replicated = quantities(sample.rounded(x)[None]), quantities(sample.rounded(replicates))
    return {name: float(np.mean(1.0 * (t > seen[name]) + (t >= seen[name])) / 2) for name, t in replicated.items()}
