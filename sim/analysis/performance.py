"""Risk, coverage and length over macroreplications (Zouaoui and Wilson 2001, Figure 3)."""

import numpy as np

from sim.arrays import Floats

Measure = tuple[float | None, float | None]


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


def performance(estimate: Floats, lower: Floats, upper: Floats, truth: Floats) -> dict[str, float | None]:
    """Each measure and its standard error (`_se`), None where it has no meaning. NaN marks a missing value."""
    error, length = estimate - truth, upper - lower
    with np.errstate(all="ignore"):
        per_macrorep = {
            "mean": estimate,
            "risk": error**2,
            "bias": error,
            "percent_bias": 100 * error / truth,
            "percent_error": 100 * np.abs(error / truth),
            "coverage": np.where(np.isfinite(length + truth), (lower <= truth) & (truth <= upper), np.nan),
            "length": length,
            "relative_precision": length / 2 / np.abs(estimate),
        }
    measures = {name: mean_and_error(values) for name, values in per_macrorep.items()}
    measures["length_cv"] = _variation(length)
    return {name + suffix: pair[i] for name, pair in measures.items() for i, suffix in enumerate(("", "_se"))}
