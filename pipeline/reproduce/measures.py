"""Our figure for each kind of cell, with its Monte Carlo standard error, from the stored results."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import ndtri

from pipeline.stored import Stored
from pipeline.study.study import Study
from sim.analysis.metamodel.binomial import compare_tests
from sim.analysis.performance import mean_and_error, performance
from sim.arrays import Floats
from sim.plain import at


@dataclass(frozen=True)
class Measure:
    """`macroreps` is None where the error does not depend on them. A rate has `whole`: 1, or 100 for a percentage."""

    value: float
    se: float
    macroreps: int | None
    whole: int | None = None


@dataclass(frozen=True)
class Outcomes:
    """One method's results in one study, or in its `first` macroreplications. `published` is the paper's N."""

    study: Study
    result: Stored
    method: str
    published: int
    first: int | None = None

    def _own(self, table: pa.Table) -> pa.Table:
        first = self.first or self.study.config.macroreps
        return table.filter((pc.field("method") == self.method) & (pc.field("macrorep") < first))

    @cached_property
    def estimates(self) -> pa.Table:
        return self._own(self.result.estimates).filter(pc.field("error").is_null())

    @cached_property
    def runs(self) -> Floats:
        return self._own(self.result.runs)["y"].to_numpy()

    @cached_property
    def details(self) -> list[dict[str, Any]]:
        return [json.loads(text) for text in self.estimates["details"].to_pylist()]

    def column(self, name: str) -> Floats:
        return self.estimates[name].to_numpy().astype(float)

    def detail(self, *path: str) -> Floats:
        return np.array([at(*path)(one) for one in self.details], dtype=float)


def _mean(values: Floats) -> Measure:
    mean, se = mean_and_error(values)
    return Measure(math.nan if mean is None else mean, se or 0.0, len(values))


def _rate(hits: Floats, whole: int = 100) -> Measure:
    return replace(_mean(whole * hits), whole=whole)


def _performance(name: str, found: Outcomes) -> Measure:
    estimate, lower, upper, truth = map(found.column, ("estimate", "lower", "upper", "truth"))
    measures = performance(estimate, lower, upper, truth)
    value = measures[name]
    return Measure(math.nan if value is None else value, measures[f"{name}_se"] or 0.0, len(found.estimates))


def _coverage(whole: int, found: Outcomes) -> Measure:
    share = _performance("coverage", found)
    return Measure(whole * share.value, whole * share.se, share.macroreps, whole)


def _error_of_risk(found: Outcomes) -> Measure:
    """The standard error that the risk would have at the paper's N. Its own error is by the delta method."""
    losses = (found.column("estimate") - found.column("truth")) ** 2
    variance = _mean((losses - losses.mean()) ** 2 * len(losses) / max(len(losses) - 1, 1))
    value = math.sqrt(variance.value / found.published)
    return Measure(value, variance.se / (2 * value * found.published) if value else 0.0, len(losses))


def _truth(found: Outcomes) -> Measure:
    """A simulated truth has the error that its stopping rule allows."""
    value, rule = float(found.column("truth")[0]), found.study.config.truth_rule
    precision = (rule.precision or 0.0) if found.study.truth.recorded == "simulate" else 0.0
    return Measure(value, precision * abs(value) / float(ndtri((1 + rule.level) / 2)), None)


def _median_run(found: Outcomes) -> Measure:
    """Of independent runs. The ranks within two standard errors of the middle one span four of the median's."""
    reach = min(1 / math.sqrt(len(found.runs)), 0.5)
    lower, median, upper = np.quantile(found.runs, [0.5 - reach, 0.5, 0.5 + reach]).tolist()
    return Measure(median, (upper - lower) / 4, len(found.estimates))


def _model_share(found: Outcomes) -> Measure:
    variances = [found.column(f"variance_{source}") for source in ("model", "parameter", "stochastic")]
    return _mean(100 * variances[0] / np.sum(variances, axis=0))


def _largest_probability(found: Outcomes) -> Measure:
    return _mean(np.array([max(model["probability"] for model in one["models"].values()) for one in found.details]))


def _rejected(key: str, found: Outcomes) -> Measure:
    return _rate(found.detail("rejected", key))


def _p_value(name: str, found: Outcomes) -> Measure:
    alpha = found.study.methods[found.method].options.alpha
    tests = compare_tests(found.detail("rejected", "f"), found.detail("rejected", "bootstrap"), alpha)
    return Measure(getattr(tests, name), 0.0, len(found.estimates))


MEASURES: dict[str, Callable[[Outcomes], Measure]] = {
    "mean": partial(_performance, "mean"),
    "risk": partial(_performance, "risk"),
    "SE of risk": _error_of_risk,
    "bias %": partial(_performance, "percent_bias"),
    "absolute error %": partial(_performance, "percent_error"),
    "length": partial(_performance, "length"),
    "CV of length": partial(_performance, "length_cv"),
    "relative precision": partial(_performance, "relative_precision"),
    "coverage": partial(_coverage, 1),
    "coverage %": partial(_coverage, 100),
    "true response": _truth,
    "median run": _median_run,
    "stochastic variance": lambda found: _mean(found.column("variance_stochastic")),
    "parameter variance": lambda found: _mean(found.column("variance_parameter")),
    "model variance %": _model_share,
    "probability": lambda found: _mean(found.detail("probability")),
    "largest probability": _largest_probability,
    "w*": lambda found: _mean(found.detail("weight")),
    "neither %": partial(_rejected, "neither"),
    "F only %": partial(_rejected, "f_only"),
    "bootstrap only %": partial(_rejected, "bootstrap_only"),
    "both %": partial(_rejected, "both"),
    "F %": partial(_rejected, "f"),
    "bootstrap %": partial(_rejected, "bootstrap"),
    "p for F": partial(_p_value, "f_p_value"),
    "p for bootstrap": partial(_p_value, "bootstrap_p_value"),
    "p for equal rates": partial(_p_value, "p_value"),
}
