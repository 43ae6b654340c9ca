"""A metamodel's verdict in a sentence, and its result as text."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pipeline.presentation.tables import Table

_LABELS = {
    "r_squared": "R-squared",
    "adjusted_r_squared": "adjusted R-squared",
    "rho": "Pearson's rho",
    "max_t": "cross-validation max t",
    "mean_relative_error": "mean relative error",
    "max_relative_error": "maximum relative error",
}


def verdict(result: Mapping[str, Any]) -> str:
    factors, degree, test = result["factors"], result["degree"], result["tests"][result["decided_by"]]
    points = np.array([point["at"] for point in result["points"]])
    subject = f"The polynomial of degree {degree} for {result['response']} in {', '.join(factors)}"
    evidence = f"(p = {test['p_value']:.2g}, alpha = {result['alpha']:g})"
    miss = f"it misses a point's mean by up to {max(abs(one['mean'] - one['fitted']) for one in result['points']):.3g}"
    if not test["rejected"]:
        return (
            f"{subject} is adequate: the {test['name']} finds no lack of fit {evidence}, and {miss}. "
            "Use it within the simulated range only; more replications would detect a smaller misfit."
        )
    levels = min(np.unique(column).size for column in points.T)
    testable = len(points) > math.comb(len(factors) + degree + 1, degree + 1) and levels > degree + 1
    higher = f"degree={degree + 1}" if testable else f"more points so that degree={degree + 1} can be tested"
    return (
        f"{subject} is not adequate: the {test['name']} finds lack of fit {evidence}, and {miss}. "
        f"Try {higher}, a narrower range of the factors, or a transformation such as the response's logarithm."
    )


def text(result: Mapping[str, Any]) -> str:
    """The result as plain text, verdict first."""
    points, errors = result["points"], result["standard_errors"]
    first, second = result["tests"]["f"]["df"]
    measured = [(test["name"], test["statistic"], test) for test in result["tests"].values()]
    measured += [(_LABELS[name], statistic["value"], statistic) for name, statistic in result["statistics"].items()]
    sections = [
        verdict(result),
        f"{result['estimator']} on {sum(point['runs'] for point in points)} runs at {len(points)} points, "
        f"assuming {result['assumption']}.\n"
        f"F has {first:g} and {second:.4g} degrees of freedom; the bootstrap has {result['resamples']} resamples.",
        _table(
            ["term", "coefficient", "standard error"],
            [[term, value, errors[term]] for term, value in result["coefficients"].items()],
        ),
        _table(
            ["statistic", "value", "critical value", "p"],
            [[name, value, test["critical"], test["p_value"]] for name, value, test in measured],
        ),
        _table(
            [*result["factors"], "runs", "mean", "fitted"],
            [[*point["at"], point["runs"], point["mean"], point["fitted"]] for point in points],
        ),
        "\n".join(f"Note: {note}" for note in result["notes"]),
    ]
    return "\n\n".join(filter(None, sections))


def _table(header: list[str], rows: list[list[Any]]) -> str:
    return Table("", "", header, rows, [".6g"] * len(header)).text()
