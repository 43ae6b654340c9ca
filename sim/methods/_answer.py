"""From one output's runs to the default interval, with its simulation error and what puts it in doubt."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sim.analysis import regression
from sim.analysis.columns import Block, Columns, spread
from sim.analysis.components import components
from sim.analysis.predictive import Predictive
from sim.analysis.surface import Surface
from sim.arrays import Floats
from sim.context import Context
from sim.methods._doubts import never_seen, of_tails
from sim.methods._estimates import conditional
from sim.methods._luck import Shifts
from sim.methods._tails import Tails
from sim.protocol import Estimate, Request, Simulated, Variance

_FEW_FAILURES = 0.01
_TRIMMED = 2
_TRIMMED_SD = 0.92  # of 48 normal values, when as many at each end are drawn in


def _range(values: Floats) -> tuple[float, float]:
    """The bounds that an output seems to keep to: its sign, and 1 or 100 if it looks like a share."""
    low, high = values.min(), values.max()
    if low >= 0:
        return 0.0, float(high) if high in (1, 100) else np.inf
    return -np.inf, 0.0 if high <= 0 else np.inf


def _usual_bend(values: Floats) -> float:
    """That of the logarithm, or of the logit, for an output that keeps to such bounds."""
    low, high = _range(values)
    mean = float(values.mean())
    return 1 / (mean - low) - 1 / (high - mean)


def _sd(resampled: Floats) -> Floats:
    """Of each column, with its most extreme values drawn in, since one far out in a tail would swamp the rest."""
    ordered = np.sort(resampled, axis=0)
    return np.clip(ordered, ordered[_TRIMMED], ordered[-1 - _TRIMMED]).std(axis=0, ddof=1) / _TRIMMED_SD


def _variance(values: Floats) -> float:
    """With values far beyond the central 98% drawn in, or a single wild draw would decide it."""
    low, high = np.quantile(values, [0.01, 0.99])
    reach = high - low or np.inf
    return float(np.clip(values, low - reach, high + reach).var())


def _model_share(surface: Surface, shifts: Shifts) -> float:
    """The share of the surface's variance that lies between views of the data, and between an input's families."""
    parts = surface.parts(slice(None))
    between = np.zeros(len(parts))
    for block, part in zip(surface.columns.blocks, parts.T, strict=True):
        if block.shift is not None:
            _, family = np.unique(shifts.families[block.name] if block.name else shifts.views, return_inverse=True)
            group = family * (shifts.views.max() + 1) + shifts.views
            between += np.bincount(group, part)[group] / np.bincount(group)[group]
    return min(round(float(between.var() / (parts.sum(axis=1).var() or 1.0)), 12), 1.0)


class Answer:
    """Gives the estimate of each output of one request."""

    def __init__(
        self, context: Context, request: Request, shifts: Shifts, blocks: list[Block], tails: Callable[[Surface], Tails]
    ) -> None:
        self._context, self._request, self._shifts, self._tails = context, request, shifts, tails
        self._columns = Columns(blocks, len(shifts.views), (request.draws, request.reps))

    def _columns_for(self, y: Floats) -> Columns:
        """Among the runs that did not fail, luck need not have mean zero. So it is not used if many did."""
        if np.isnan(y).mean() <= _FEW_FAILURES:
            return self._columns
        blocks = [replace(block, luck=None) for block in self._columns.blocks if block.shift is not None]
        return Columns(blocks, len(self._columns.shift), y.shape)

    def __call__(self, y: Floats) -> Estimate:
        parts, values = components(y), y[np.isfinite(y)]
        if np.ptp(values) <= 1e-13 * np.abs(values).max():
            return self._constant(y, float(values[0]))
        centre, unit = float(np.median(values)), float(spread(values[:, None])[0])
        unit = max(unit, 1e-3 * float(values.std()))
        fitted = regression.fit((y - centre) / unit, self._columns_for(y), _usual_bend(values) * unit)
        predictive = Predictive(fitted, self._context.rng("predictive"))

        def bounded(standard: Floats) -> Floats:
            return np.clip(centre + unit * standard, *_range(values))

        tails, by_draw = self._tails(fitted.surface), bounded(predictive.by_draw)
        narrowed = tails.narrowing(by_draw, unit * predictive.bias)

        def restored(standard: Floats) -> Floats:
            return narrowed(bounded(standard))

        quantiles, tail = restored(predictive.values), (1 - self._context.level) / 2
        lower, estimate, upper = np.quantile(quantiles, [tail, 0.5, 1 - tail], method="weibull").tolist()
        lower_se, upper_se = _sd(restored(predictive.quantiles_again([tail, 1 - tail]))).tolist()
        total = _variance(quantiles)
        noise = min(unit**2 * float(np.median(predictive.errors)), total)
        model = _model_share(fitted.surface, self._shifts) * (total - noise)
        without_luck = y - unit * fitted.surface.runs.control
        return Estimate(
            estimate,
            lower,
            upper,
            Variance(model, total - noise - model, parts.within),
            {"mean_of_runs": parts.mean},
            simulated=Simulated([self._request], without_luck, np.ones(len(y)), noise),
            lower_se=lower_se,
            upper_se=upper_se,
            warnings=tuple(of_tails(tails, by_draw)),
            quantiles=quantiles,
            plausible=restored(predictive.of_draws()),
        )

    def _constant(self, y: Floats, value: float) -> Estimate:
        return Estimate(
            value,
            value,
            value,
            Variance(0.0, 0.0, 0.0),
            simulated=Simulated([self._request], y, np.ones(len(y)), 0.0),
            lower_se=0.0,
            upper_se=0.0,
            warnings=tuple(never_seen(y[np.isfinite(y)])),
            quantiles=np.full(2 * len(self._shifts.views), value),
            plausible=np.where(np.isfinite(y).any(axis=1), value, np.nan),
        )


def known_inputs(y: Floats, context: Context) -> Estimate:
    """The t interval, all of whose length is simulation error."""
    found, values = conditional(y, context.level), y[np.isfinite(y)]
    assert found.lower is not None and found.upper is not None
    (low, high), error = _range(values), float(values.std(ddof=1) / np.sqrt(len(values)))
    warnings = [*never_seen(values)]
    if context.precision:
        warnings.append("precision has no effect, as every input is known. Raise budget to shorten the interval.")
    return replace(
        found,
        lower=max(found.lower, low),
        upper=min(found.upper, high),
        target="true response",
        lower_se=error,
        upper_se=error,
        warnings=tuple(warnings),
    )
