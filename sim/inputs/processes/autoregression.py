"""The posterior of the autocorrelation of a series, as a normal autoregression behind its values.

A value is F^-1(Phi(z)), where z is a standard normal autoregression (Cario and Nelson 1996). An autoregression is held
as its partial autocorrelations, since any numbers between -1 and 1 make a stationary one.
"""

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats

_LONGEST_ORDER = 30
_VALUES_FOR_A_LAG = 8
_PENALTY = 1.5  # on the log likelihood, for each lag. Akaike's 1 overfits, and Schwarz's log(n) / 2 misses weak lags
_LARGEST = 0.995
_HERMITE_TERMS = 60


def predictors(partials: Floats) -> tuple[Floats, Floats]:
    """Row m predicts a value from the m before it, and the second array has its error's variance (Durbin 1960)."""
    order = len(partials)
    coefficients = np.zeros((order + 1, order))
    for m, partial in enumerate(partials):
        earlier = coefficients[m, :m]
        coefficients[m + 1, :m], coefficients[m + 1, m] = earlier - partial * earlier[::-1], partial
    return coefficients, np.concatenate(([1.0], np.cumprod(1 - partials**2)))


def _extended(coefficients: Floats, partial: Floats) -> Floats:
    """One step of Durbin's recursion, for each row."""
    return np.column_stack((coefficients - partial[:, None] * coefficients[:, ::-1], partial))


def correlations_of(partials: Floats, lags: int) -> Floats:
    """For each row of `partials`, the autocorrelations at lags 1 to `lags`."""
    coefficients, found = partials[:, :0], np.ones((len(partials), lags + 1))
    for lag in range(1, lags + 1):
        if lag <= partials.shape[1]:
            coefficients = _extended(coefficients, partials[:, lag - 1])
        found[:, lag] = np.sum(coefficients[:, ::-1] * found[:, lag - coefficients.shape[1] : lag], axis=1)
    return found[:, 1:]


def partials_of(correlations: Floats) -> Floats:
    """For each row of `correlations`, the partial autocorrelations that give them, or nearly so and are stationary."""
    partials, coefficients = np.zeros(correlations.shape), correlations[:, :0]
    for m in range(correlations.shape[1]):
        surprise = correlations[:, m] - np.sum(coefficients[:, ::-1] * correlations[:, :m], axis=1)
        partials[:, m] = (surprise / np.prod(1 - partials**2, axis=1)).clip(-_LARGEST, _LARGEST)
        coefficients = _extended(coefficients, partials[:, m])
    return partials


def inflation(partials: Floats) -> Floats:
    """For each row, how many times the variance of a mean is that for independent values.

    Negative correlation helps the mean of the values, but harms that of their squares. The worse of the two counts.
    """
    of_squares = 1 + 2 * np.sum(correlations_of(partials, 2 * _LONGEST_ORDER) ** 2, axis=1)
    return np.maximum(np.prod((1 + partials) / (1 - partials), axis=1), of_squares)


def sample_correlations(values: Floats, lags: int) -> Floats:
    centred = values - values.mean()
    return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (centred @ centred)


def _weakening(scores: Floats, cuts: Floats) -> tuple[Floats, Floats]:
    """The correlation of two scores, at each of a grid of correlations of the normals behind them.

    The score is a step function of the normal, which jumps at `cuts`. By Mehler's formula its correlation is a power
    series, whose terms are the squares of its Hermite coefficients.
    """
    heights = np.diff(scores) * np.exp(-(cuts**2) / 2)
    previous, hermite, terms = np.zeros(len(cuts)), np.ones(len(cuts)), [0.0]
    for j in range(1, _HERMITE_TERMS + 1):
        terms.append(float(heights @ hermite) ** 2 / j / (2 * np.pi))
        previous, hermite = hermite, (cuts * hermite - np.sqrt(j - 1) * previous) / np.sqrt(j)
    shares = np.diff(special.ndtr(cuts), prepend=0.0, append=1.0)
    grid = np.linspace(-1, 1, 201)
    found = np.polynomial.polynomial.polyval(grid, terms) / (shares @ (scores - shares @ scores) ** 2)
    return np.append(np.maximum.accumulate(found[:-1]), 1.0), grid


class Autoregression:
    """Fitted to the normal scores of `values`. `probabilities[m]` is that of the order m + 1."""

    def __init__(self, values: Floats) -> None:
        self.n = n = len(values)
        _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
        cuts = special.ndtri(counts.cumsum()[:-1] / n)
        # The mean of the normal between two cuts.
        scores = -np.diff(np.exp(-(cuts**2) / 2), prepend=0.0, append=0.0) / np.sqrt(2 * np.pi) * n / counts
        self._weakening = _weakening(scores, cuts)
        longest = max(min(_LONGEST_ORDER, n // _VALUES_FOR_A_LAG), 1)
        partials = partials_of(sample_correlations(scores[index], longest)[None])[0]
        lags = np.arange(1, longest + 1)
        # Their bias to the order 1 / n, which comes from centring the series and from the lags' shorter sums.
        self.partials = (partials + (2 - lags % 2 + (lags + 3) * partials) / n).clip(-_LARGEST, _LARGEST)
        self.probabilities = special.softmax(np.cumsum(-n / 2 * np.log1p(-(self.partials**2)) - _PENALTY))

    @property
    def best(self) -> Floats:
        """The scores' partial autocorrelations at the most probable order, as one row."""
        return self.partials[None, : self.probabilities.argmax() + 1]

    def draw(self, rng: Generator, count: int) -> Floats:
        """Such rows from the posterior, with zeros beyond their orders. The arcsine of each has the variance 1 / n."""
        orders = rng.choice(len(self.partials), count, p=self.probabilities) + 1
        longest = int(orders.max(initial=1))
        angles = np.arcsin(self.partials[:longest]) + rng.standard_normal((count, longest)) / np.sqrt(self.n)
        return np.sin(angles).clip(-_LARGEST, _LARGEST) * (np.arange(longest) < orders[:, None])

    def behind(self, partials: Floats) -> list[Floats]:
        """For each row, those of the normals whose scores have it. They are stronger where the values have ties."""
        normals = partials_of(np.interp(correlations_of(partials, partials.shape[1]), *self._weakening))
        orders = np.maximum(np.count_nonzero(partials, axis=1), 1)
        return [row[:order] for row, order in zip(normals, orders, strict=True)]
