"""How a method performs over macroreplications (Zouaoui and Wilson 2001, Figure 3; Morris, White and Crowther 2019)."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats

Measure = tuple[float | None, float | None]

PAIRED = ("coverage", "length", "interval_score", "risk")
"""The measures in which methods are compared data set by data set."""


class Intervals(NamedTuple):
    """A method's answers and the truth, for each macroreplication. NaN marks a missing value."""

    estimate: Floats
    lower: Floats
    upper: Floats
    truth: Floats


def mean_and_error(values: Floats) -> Measure:
    """The mean of the values that exist, and its Monte Carlo standard error."""
    values = values[np.isfinite(values)]
    if not len(values):
        return None, None
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else None


def _variation(values: Floats) -> Measure:
    """The coefficient of variation, with the standard error of its influence function."""
    values = values[np.isfinite(values)]
    if len(values) < 2 or values.mean() == 0:
        return None, None
    cv = float(values.std(ddof=1) / values.mean())
    if cv == 0:
        return 0.0, 0.0
    relative = values / values.mean() - 1
    return cv, mean_and_error(relative**2 / (2 * cv) - cv * relative)[1]


def _deviation(values: Floats) -> Measure:
    """The standard deviation, with a standard error that does not assume normal values."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return None, None
    deviation = float(values.std(ddof=1))
    if deviation == 0:
        return 0.0, 0.0
    return deviation, mean_and_error((values - values.mean()) ** 2 / (2 * deviation))[1]


def _per_macrorep(found: Intervals, level: float) -> dict[str, Floats]:
    """The values whose means are the measures."""
    estimate, lower, upper, truth = found
    error, length = estimate - truth, upper - lower

    def share(hits: np.ndarray) -> Floats:
        return np.where(np.isfinite(length + truth), hits, np.nan)

    # The interval score of Gneiting and Raftery (2007).
    missed_by = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return {
        "mean": estimate,
        "risk": error**2,
        "bias": error,
        "percent_bias": 100 * error / truth,
        "percent_error": 100 * np.abs(error / truth),
        "coverage": share((lower <= truth) & (truth <= upper)),
        "too_low": share(upper < truth),
        "too_high": share(lower > truth),
        "length": length,
        "relative_precision": length / 2 / np.abs(estimate),
        "interval_score": length + 2 / (1 - level) * missed_by,
    }


def _bias_eliminated_coverage(found: Intervals) -> Measure:
    """How often the interval holds the truth plus the bias. For one truth, or none, that is the mean estimate.

    Its error takes the bias as exact, as Morris, White and Crowther do.
    """
    truth = _truth_or_zero(found)
    bias, _ = mean_and_error(found.estimate - truth)
    if bias is None:
        return None, None
    held = (found.lower <= truth + bias) & (truth + bias <= found.upper)
    return mean_and_error(np.where(np.isfinite(found.upper - found.lower + truth), held, np.nan))


def _truth_or_zero(found: Intervals) -> Floats:
    """What to take from the estimates, so that truths that vary do not count as their spread."""
    return found.truth if np.isfinite(found.truth).any() else np.zeros_like(found.truth)


def _flat(measures: dict[str, Measure]) -> dict[str, float | None]:
    flat = {}
    for name, (value, error) in measures.items():
        flat[name], flat[f"{name}_se"] = value, error
    return flat


def performance(
    estimate: Floats, lower: Floats, upper: Floats, truth: Floats, level: float = 0.9
) -> dict[str, float | None]:
    """Each measure and its standard error (`_se`), None where it has no meaning. NaN marks a missing value."""
    found = Intervals(estimate, lower, upper, truth)
    with np.errstate(all="ignore"):
        measures = {name: mean_and_error(values) for name, values in _per_macrorep(found, level).items()}
        measures["length_cv"] = _variation(upper - lower)
        measures["empirical_se"] = _deviation(estimate - _truth_or_zero(found))
        measures["bias_eliminated_coverage"] = _bias_eliminated_coverage(found)
    return _flat(measures)


def paired_differences(own: Intervals, other: Intervals, level: float) -> dict[str, float | None]:
    """The measures of `own` less those of `other`, on the same data sets in the same order, with standard errors."""
    with np.errstate(all="ignore"):
        first, second = _per_macrorep(own, level), _per_macrorep(other, level)
        return _flat({name: mean_and_error(first[name] - second[name]) for name in PAIRED})
