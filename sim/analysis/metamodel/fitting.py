"""OLS, WLS and EGLS with their lack-of-fit statistics, for many data sets at once.

Every array's first axis runs over data sets: one for the observed runs, and many for the bootstrap.
There are n points and q coefficients; point i has m_i runs, and all points together have N.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from sim.arrays import Floats, Ints

Case = Literal["pooled", "unequal", "common"]
CASES: tuple[Case, ...] = get_args(Case)


@dataclass(frozen=True)
class Moments:
    """The points' means, and the estimated covariance of those means.

    `covariance` holds a matrix for each data set under common random numbers, and else only its diagonal.
    """

    means: Floats
    covariance: Floats


@dataclass(frozen=True)
class Fit:
    """A regression made ordinary by the whitening W, for which W V W' = I, and the factors QR of W X.

    `whitening` is a diagonal or a matrix, as the covariance V is. `errors` are the whitened residuals.
    """

    means: Floats
    fitted: Floats
    coefficients: Floats
    errors: Floats
    whitening: Floats
    basis: Floats
    triangle: Floats

    @property
    def distance(self) -> Floats:
        """e' V^-1 e, for the residuals e of the means."""
        return np.square(self.errors).sum(axis=1)

    @property
    def leverage(self) -> Floats:
        """The diagonal of the whitened hat matrix."""
        return np.square(self.basis).sum(axis=2)


def apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector."""
    return np.einsum("bij,bj->bi", matrices, vectors)


def independent_moments(means: Floats, squares: Floats, counts: Ints, case: Case) -> Moments:
    """The moments of independent points, from each point's sum of squared deviations."""
    if case == "pooled":
        return Moments(means, squares.sum(axis=1, keepdims=True) / (counts - 1).sum() / counts)
    return Moments(means, squares / (counts - 1) / counts)


def moments(responses: Sequence[Floats], case: Case) -> Moments:
    """The moments of the observed runs, by equation 3 of Kleijnen, Feelders and Cheng (1998)."""
    counts = np.array([runs.size for runs in responses])
    means = np.array([[runs.mean() for runs in responses]])
    if case == "common":
        return Moments(means, np.cov(responses)[None] / counts[0])
    squares = np.array([[runs.var() * runs.size for runs in responses]])
    return independent_moments(means, squares, counts, case)


def least_squares(matrix: Floats, data: Moments) -> Fit:
    """(X' V^-1 X)^-1 X' V^-1 w, which is OLS on all runs, WLS or EGLS according to the covariance V."""
    if data.covariance.ndim == 3:
        whitening = np.linalg.inv(np.linalg.cholesky(data.covariance))
        white_matrix, white_means = whitening @ matrix, apply(whitening, data.means)
    else:
        whitening = 1 / np.sqrt(data.covariance)
        white_matrix, white_means = whitening[:, :, None] * matrix, whitening * data.means
    basis, triangle = np.linalg.qr(white_matrix)
    projection = apply(basis.mT, white_means)
    coefficients = np.linalg.solve(triangle, projection[:, :, None])[:, :, 0]
    errors = white_means - apply(basis, projection)
    return Fit(data.means, coefficients @ matrix.T, coefficients, errors, whitening, basis, triangle)


def lack_of_fit(fit: Fit, counts: Ints, case: Case) -> tuple[Floats, Floats]:
    """The F statistic and its second degrees of freedom. The first are r = n - q, and D is e' V^-1 e.

    pooled    D / r on N - n: the classical test, exact for normal errors.
    common    D (m - r) / (r (m - 1)) on m - r: Rao (1959), exact for normal errors.
    unequal   D / (r + 2A (r - 1) / (r + 2)) on r (r + 2) / 3A, where A is the sum of (1 - h_i)^2 / (m_i - 1)
              over leverages h_i: Johansen's (1980) form of the Welch-James approximation.
    """
    sets, n, q = fit.basis.shape
    r = n - q
    if case == "pooled":
        return fit.distance / r, np.full(sets, float(counts.sum() - n))
    if case == "common":
        m = int(counts[0])
        return fit.distance * (m - r) / (r * (m - 1)), np.full(sets, float(m - r))
    a = (np.square(1 - fit.leverage) / (counts - 1)).sum(axis=1)
    return fit.distance / (r + 2 * a * (r - 1) / (r + 2)), r * (r + 2) / (3 * a)


def standard_errors(fit: Fit, to_units: Floats, counts: Ints, case: Case) -> Floats:
    """Standard errors of the coefficients in the user's units, from (X' V^-1 X)^-1.

    Under common random numbers the variances are multiplied by (m - 1 + D) / (m - 1 - r), which allows for the
    estimated covariance (Rao 1967).
    """
    variances = np.square(to_units @ np.linalg.inv(fit.triangle)).sum(axis=2)
    if case == "common":
        _, n, q = fit.basis.shape
        variances *= (counts[0] - 1 + fit.distance[:, None]) / (counts[0] - 1 - n + q)
    return np.sqrt(variances)
