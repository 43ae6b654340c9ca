"""Fit a polynomial metamodel to replicated runs, and test it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import fdtrc, fdtri

from sim.analysis.metamodel.bootstrap import RIDGE, resample
from sim.analysis.metamodel.fitting import CASES, Case, Fit, lack_of_fit, least_squares, moments, standard_errors
from sim.analysis.metamodel.polynomial import polynomial
from sim.analysis.metamodel.statistics import Statistic, locate, measures
from sim.arrays import Floats
from sim.errors import BadInput


@dataclass(frozen=True)
class Validation:
    """A fitted metamodel and the evidence against it.

    `coefficients` and `standard_errors` are keyed by term, in the user's units. `means` and `fitted` have a value
    for each point. `statistics` holds `f` and, unless they were skipped, those of `statistics.measures`.
    `degenerate` is the share of resamples with too few distinct runs to give a finite F; they count
    as bad fits, so a large share leaves the bootstrap test without power.
    """

    coefficients: dict[str, float]
    standard_errors: dict[str, float]
    means: Floats
    fitted: Floats
    alpha: float
    df: tuple[float, float]
    statistics: dict[str, Statistic]
    degenerate: float

    @property
    def f(self) -> float:
        return self.statistics["f"].value

    @property
    def critical(self) -> float:
        """The upper alpha quantile of the F distribution."""
        return float(fdtri(*self.df, 1 - self.alpha))

    @property
    def p_value(self) -> float:
        return float(fdtrc(*self.df, self.f))

    @property
    def bootstrap_p_value(self) -> float:
        return self.statistics["f"].p_value

    @property
    def rejected_by_f(self) -> bool:
        return self.p_value <= self.alpha

    @property
    def rejected_by_bootstrap(self) -> bool:
        return self.bootstrap_p_value <= self.alpha


def validate(
    points: Floats,
    responses: Sequence[Floats],
    rng: Generator,
    *,
    names: Sequence[str] | None = None,
    degree: int = 1,
    case: Case = "unequal",
    alpha: float = 0.05,
    resamples: int = 1000,
    other_statistics: bool = True,
) -> Validation:
    """Test a polynomial of `degree` for lack of fit, by the F distribution and by the bootstrap.

    `points` has a row for each design point and a column for each factor; `responses[i]` holds point i's runs.
    The runs are independent with one variance (`pooled`), independent with a variance for each point
    (`unequal`), or correlated across points at the same position (`common`).
    """
    points = np.asarray(points, dtype=float)
    runs = [np.asarray(values, dtype=float) for values in responses]
    if points.ndim != 2 or not points.size or len(points) != len(runs):
        raise BadInput("give a table of points, with a column for each factor, and one list of runs for each row")
    names = [f"x{j + 1}" for j in range(points.shape[1])] if names is None else names
    _check_settings(points, names, case, alpha, resamples)
    model = polynomial(points, names, degree)
    _check_runs(points, names, runs, case)

    # Centring keeps a large constant in the response from costing precision; the intercept takes it back.
    origin = float(runs[0].mean())
    runs = [values - origin for values in runs]
    counts = np.array([values.size for values in runs])

    def measure(fit: Fit) -> dict[str, Floats]:
        return {"f": lack_of_fit(fit, counts, case)[0], **(measures(fit, origin) if other_statistics else {})}

    observed = moments(runs, case)
    fit = least_squares(model.matrix, observed)
    blocks = [
        measure(least_squares(model.matrix, data))
        for data in resample(runs, observed, fit.fitted, rng, case, resamples)
    ]
    statistics = {
        name: locate(name, float(value[0]), np.concatenate([block[name] for block in blocks]), alpha)
        for name, value in measure(fit).items()
    }
    coefficients = model.to_units @ fit.coefficients[0]
    coefficients[0] += origin
    errors = standard_errors(fit, model.to_units, counts, case)[0]
    return Validation(
        coefficients=dict(zip(model.terms, coefficients.tolist(), strict=True)),
        standard_errors=dict(zip(model.terms, errors.tolist(), strict=True)),
        means=fit.means[0] + origin,
        fitted=fit.fitted[0] + origin,
        alpha=alpha,
        df=(float(len(points) - len(model.terms)), float(lack_of_fit(fit, counts, case)[1][0])),
        statistics=statistics,
        degenerate=float(np.mean(statistics["f"].distribution > RIDGE**-0.5)),
    )


def _check_settings(points: Floats, names: Sequence[str], case: Case, alpha: float, resamples: int) -> None:
    if len(names) != points.shape[1] or len(set(names)) != len(names):
        raise BadInput(f"name each of the {points.shape[1]} factors once; got {', '.join(names)}")
    if not np.isfinite(points).all():
        raise BadInput("a factor's value is not a finite number; correct or remove that point")
    if case not in CASES:
        raise BadInput(f"case is {case!r}; use one of {', '.join(CASES)}")
    if not 0 < alpha < 1:
        raise BadInput(f"alpha is {alpha}; it must lie between 0 and 1, such as 0.05")
    if resamples < (needed := math.ceil(1 / alpha)):
        raise BadInput(f"resamples is {resamples}; a test at alpha={alpha:g} needs at least {needed}")


def _check_runs(points: Floats, names: Sequence[str], runs: list[Floats], case: Case) -> None:
    def at(i: int) -> str:
        return ", ".join(f"{name}={value:g}" for name, value in zip(names, points[i], strict=True))

    counts = [values.size for values in runs]
    for i, values in enumerate(runs):
        if not values.size or not np.isfinite(values).all():
            raise BadInput(f"a response at {at(i)} is missing or not finite; correct it, or remove that point")
    if max(counts) < 2:
        raise BadInput("too few replications: every point has one run, so the noise is unknown; run each twice or more")
    fewest = int(np.argmin(counts))
    if case == "unequal" and counts[fewest] < 2:
        raise BadInput(
            f"too few replications: {at(fewest)} has one run, and so no variance; add runs there, or use case=pooled"
        )
    if case == "common" and counts[fewest] != max(counts):
        raise BadInput(
            f"common random numbers need the same replications at every point, but {at(fewest)} has "
            f"{counts[fewest]} and another has {max(counts)}; complete them, or use case=unequal for independent runs"
        )
    if case == "common" and counts[0] <= len(runs):
        raise BadInput(
            f"too few replications: under common random numbers {len(runs)} points need at least {len(runs) + 1} "
            f"each, and have {counts[0]}; add replications, use fewer points, or simulate the points independently"
        )

    constant = [np.ptp(values) <= 1e-14 * np.abs(values).max() for values in runs]
    if all(constant):
        raise BadInput(
            "the covariance is singular: the replications agree exactly at every point, so there is no noise to "
            "test against; give each replication its own random numbers"
        )
    if case != "pooled" and any(constant):
        raise BadInput(
            f"the covariance is singular: the response does not vary at {at(constant.index(True))}; "
            "lengthen or add runs there, remove that point, or use case=pooled for independent runs"
        )
    if case == "common" and np.linalg.eigvalsh(np.corrcoef(runs))[0] < 1e-11:
        raise BadInput(
            "the covariance is singular: one point's runs are a linear combination of the others'; "
            "remove points that behave alike, or simulate the points independently"
        )
