"""Values that are correlated with those before them."""

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from scipy import special

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.empirical import edf
from sim.inputs.processes import autoregression, order
from sim.inputs.processes.weights import Blocks, Weights
from sim.plain import plain
from sim.stream import OrderedStream

FEWEST = 16

_FEW_EFFECTIVE = 15
_SHOWN_LAGS = 20
_SHOWN_DRAWS = 100
_SHOWN_LENGTH = 50_000
_SIGNIFICANCE = 0.001


class Series(InputDraw):
    """The values `ordered`, with `weights`, tied together by a normal autoregression that has `partials`."""

    discrete = True
    factor = 1.0
    """What the values are multiplied by."""

    def __init__(self, ordered: Floats, weights: Weights, moments: Floats, partials: Floats) -> None:
        """`moments` has each block's mean, and its mean squared distance from the first value."""
        self.ordered, self.weights, self.partials = ordered, weights, partials
        self.lowest = float(ordered[0])
        self.mean, square = (weights.chances @ moments).tolist()
        self.sd = math.sqrt(max(square - (self.mean - self.lowest) ** 2, 0.0))

    @property
    def parameters(self) -> dict[str, Any]:
        return {"mean": self.mean, "sd": self.sd, "partials": self.partials}

    def features(self) -> Floats:
        """The mean, the standard deviation, and the log of the factor by which dependence widens a sum's variance."""
        return np.array([self.mean, self.sd, 2 * np.arctanh(self.partials).sum()])

    @cached_property
    def predictors(self) -> tuple[Floats, Floats]:
        """The coefficients for each order, and the standard deviations of their errors."""
        coefficients, variances = autoregression.predictors(self.partials)
        return coefficients, np.sqrt(variances)

    def luck(self, values: Floats) -> Floats:
        """The sum of what the earlier values did not predict."""
        sums = np.cumsum(values - self.mean)[::-1][: len(self.partials) + 1]
        return np.array([sums[:1].sum() - self.predictors[0][-1, : len(sums[1:])] @ sums[1:]])

    def scaled(self, factor: float) -> Self:
        """With values that are `factor` times as large."""
        scaled = copy.copy(self)
        for name in ("factor", "lowest", "mean", "sd"):
            setattr(scaled, name, getattr(self, name) * factor)
        return scaled

    def open(self, rng: Generator, common: bool) -> OrderedStream:
        return _SeriesStream(self, rng, common)


class _SeriesStream(OrderedStream):
    """Stationary from its first value. Each value takes one normal, whatever the order."""

    def __init__(self, series: Series, rng: Generator, common: bool) -> None:
        super().__init__(series, rng, common)
        self._past, self._made = np.zeros(len(series.partials)), 0

    def _values(self, size: int) -> Floats:
        from sim.inputs.processes.kernels import autoregress  # Numba is slow to import

        series, normals = self._distribution, self._rng.standard_normal(size)
        autoregress(normals, self._past, self._made, *series.predictors)
        self._made += size
        return series.factor * series.ordered[series.weights.pick(special.ndtr(normals))]


class SeriesFit(Candidate):
    """The data's own distribution, as uncertain as it would be from the fewer independent values that they equal."""

    mle: Series

    def __init__(self, data: Floats) -> None:
        self._ordered, self._blocks = np.sort(data), Blocks(len(data))
        self._moments = self._blocks.means(np.column_stack((self._ordered, (self._ordered - self._ordered[0]) ** 2)))
        self._dependence = dependence = autoregression.Autoregression(data)
        self.effective = len(data) / float(autoregression.inflation(dependence.best)[0])
        """How many independent values the data are worth."""
        super().__init__("dependent", self._series(self._blocks.even(), dependence.behind(dependence.best)[0]))

    def _series(self, weights: Weights, partials: Floats) -> Series:
        return Series(self._ordered, weights, self._moments, partials)

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Series]:
        partials = self._dependence.draw(rng, count)
        worth = len(self._ordered) / autoregression.inflation(partials)
        weights = [self._blocks.dirichlet(rng, effective) for effective in worth.tolist()]
        return list(map(self._series, weights, self._dependence.behind(partials)))


@dataclass(frozen=True)
class Dependent(Evidence):
    """The values in the order in which they were recorded."""

    data: Floats
    source: InputDraw | None = None

    @property
    def size(self) -> int:
        return len(self.data)

    @property
    def typical(self) -> Distribution:
        return edf(self.data, "a", "step")

    @property
    def trace(self) -> Floats:
        return self.data

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([SeriesFit(self.data)])

    def like(self, truth: InputDraw, rng_for: RngFor) -> Self:
        if not isinstance(truth, Series | Distribution):
            raise BadInput("dependent values can only be imitated from a distribution or from their own fit")
        return replace(self, data=truth.open(rng_for("data"), False).draw(self.size))

    def packed(self) -> Packed:
        return Packed(self.data)

    def _warnings(self, best: SeriesFit) -> list[str]:
        effective = best.effective
        if order.chance_of_being_sorted(self.data) < _SIGNIFICANCE:
            return ["The values are sorted, which hides their dependence. Give them in the order in which they came."]
        if effective < min(_FEW_EFFECTIVE, self.size / 2):
            return [
                f"The {self.size:,} values are worth only about {max(effective, 1):.0f} independent ones, so the "
                "interval may be too narrow. If they drift, keep a steady stretch with where; if not, collect more."
            ]
        chance, trend, _ = order.trend(self.data)
        if chance < _SIGNIFICANCE and abs(trend) * math.sqrt(effective) > 1:
            return [
                f"The values {'rise' if trend > 0 else 'fall'} over the rows (rank correlation {trend:.2f}), which "
                "dependent does not carry forward. Keep a steady stretch with where."
            ]
        return []

    def _correlogram(self, best: SeriesFit, rng: Generator) -> dict[str, Floats]:
        """The data's autocorrelations, and the band in which the fit puts those of as long a series."""
        lags, length = min(_SHOWN_LAGS, self.size // 4), min(self.size, _SHOWN_LENGTH)
        series = [best.mle.open(rng, False).draw(length) for _ in range(_SHOWN_DRAWS)]
        varied = [values for values in series if np.ptp(values) > 0] or [self.data]
        fitted = [autoregression.sample_correlations(values, lags) for values in varied]
        lower, upper = np.quantile(fitted, (0.05, 0.95), axis=0)
        return {"observed": autoregression.sample_correlations(self.data, lags), "lower": lower, "upper": upper}

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        best, mean, sd = fit.candidates[0], self.data.mean(), self.data.std(ddof=1)
        correlogram, effective = self._correlogram(best, rng), best.effective
        parameters = {"lag 1": correlogram["observed"][0], "lags": len(best.mle.partials)}
        candidate = {"family": best.family, "probability": 1.0, "parameters": parameters, "mean": mean, "sd": sd}
        finding = (
            f"The {self.size:,} values have the mean {mean:.5g} and a correlation of {parameters['lag 1']:.2f} at "
            f"lag 1. They are worth about {max(effective, 1):,.0f} independent ones."
        )
        found = {"n": self.size, "mean": mean, "sd": sd, "effective_n": effective, "correlogram": correlogram}
        return plain(
            found | {"finding": finding, "candidates": [candidate], "failed": {}, "warnings": self._warnings(best)}
        )
