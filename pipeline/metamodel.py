"""Finds the factors, the response and the replications in a table of runs, and validates a polynomial on them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import numpy as np

from pipeline.readers import ReadOptions, read_table
from sim.analysis.metamodel import Case, validate
from sim.analysis.metamodel.choice import choose_case, correlated, prefer_bootstrap
from sim.arrays import Floats
from sim.errors import BadInput, suggestion
from sim.plain import plain
from sim.streams import generator

_REP = "rep"
_STATISTICS = ("r_squared", "adjusted_r_squared", "rho", "max_t", "mean_relative_error", "max_relative_error")
_CASES = {
    "pooled": ("OLS", "classical F test", "independent runs with one variance"),
    "unequal": ("WLS", "Welch-James F test", "independent runs with a variance for each point"),
    "common": ("EGLS", "Rao's F test", "common random numbers"),
}


@dataclass(frozen=True)
class MetamodelOptions:
    """The command's keys; docs/metamodels.md describes them. `method` selects runs from a sweep."""

    factors: list[str] = field(default_factory=list)
    response: str | None = None
    degree: int = 1
    case: str = "auto"
    test: str = "auto"
    alpha: float = 0.05
    resamples: int = 1000
    seed: int = 0
    method: str | None = None

    def __post_init__(self) -> None:
        for key, allowed in (("case", ("auto", *_CASES)), ("test", ("auto", "f", "bootstrap"))):
            if getattr(self, key) not in allowed:
                raise BadInput(f"{key} is {getattr(self, key)!r}; use one of {', '.join(allowed)}")
        if self.seed < 0:
            raise BadInput(f"seed is {self.seed}; use 0 or more")


def from_file(path: str | Path, options: MetamodelOptions, read_options: ReadOptions) -> dict[str, Any]:
    """Validate a metamodel on a file with one row for each run."""
    if options.method is not None:
        raise BadInput("method selects runs from a sweep's folder; leave it out for a table")
    table = read_table(Path(path), read_options)
    named = [name for name in (*options.factors, options.response) if name is not None]
    _require(named, table.names)
    columns, unread = {}, []
    for name in table.names:
        try:
            columns[name] = table.numbers(name)
        except BadInput as error:
            if name in named or name == _REP:
                raise
            unread.append(f"The column {name} is not used: {error}")
    result = from_columns(columns, options)
    result["notes"] = [*table.notes, *unread, *result["notes"]]
    return result


def from_columns(
    columns: Mapping[str, Floats], options: MetamodelOptions, *, common: bool | None = None
) -> dict[str, Any]:
    """Validate a metamodel on columns with one row for each run.

    Rows with equal factor values are replications, paired across points by a `rep` column or else in row order.
    `common` says whether the points were given common random numbers, if that is known.
    """
    notes: list[str] = []
    columns = {name: np.asarray(values, dtype=float) for name, values in columns.items()}
    factors, response = _roles(columns, options, notes)
    points, runs, paired = _replications(columns, factors, response, notes)

    case = cast(Case, options.case)
    if options.case == "auto":
        case, reason = choose_case(runs, paired=paired, common=common)
        notes.append(f"case={case} is used because {reason}.")
    if case == "common" and not paired and len({values.size for values in runs}) == 1:
        raise BadInput(f"common random numbers need each value of {_REP} once at every point; correct that column")
    if case != "common" and (common or (paired and correlated(runs))):
        notes.append(f"The points' runs are correlated, which case={case} ignores; case=common allows for it.")

    fit = validate(
        points,
        runs,
        generator(options.seed, "metamodel"),
        names=factors,
        degree=options.degree,
        case=case,
        alpha=options.alpha,
        resamples=options.resamples,
    )
    estimator, f_test, assumption = _CASES[case]
    tests = {
        "f": {"name": f_test, "critical": fit.critical, "p_value": fit.p_value, "rejected": fit.rejected_by_f},
        "bootstrap": {
            "name": "bootstrap test",
            "critical": fit.statistics["f"].critical,
            "p_value": fit.bootstrap_p_value,
            "rejected": fit.rejected_by_bootstrap,
        },
    }
    decisive = options.test
    if decisive == "auto":
        decisive = "bootstrap" if prefer_bootstrap(fit, runs, case) else "f"
        if decisive == "f":
            notes.append("The F test decides, and assumes normal runs: there are too few distinct runs to resample.")
    if fit.rejected_by_f != fit.rejected_by_bootstrap:
        notes.append("The F test and the bootstrap disagree; more replications would settle it.")

    return {
        "adequate": not tests[decisive]["rejected"],
        "notes": notes,
        "response": response,
        "factors": factors,
        "degree": options.degree,
        "case": case,
        "assumption": assumption,
        "estimator": estimator,
        "alpha": options.alpha,
        "resamples": options.resamples,
        "decided_by": decisive,
        "coefficients": fit.coefficients,
        "standard_errors": fit.standard_errors,
        "tests": {key: {"statistic": fit.f, "df": list(fit.df), **test} for key, test in tests.items()},
        "statistics": {
            name: {key: plain(getattr(fit.statistics[name], key)) for key in ("value", "critical", "p_value")}
            for name in _STATISTICS
        },
        "points": [
            {"at": point.tolist(), "runs": values.size, "mean": float(mean), "fitted": float(fitted)}
            for point, values, mean, fitted in zip(points, runs, fit.means, fit.fitted, strict=True)
        ],
    }


def _require(names: Sequence[str], available: Collection[str]) -> None:
    for name in names:
        if name not in available:
            raise BadInput(f"there is no column {name}; {suggestion(name, available)}")


def _roles(columns: Mapping[str, Floats], options: MetamodelOptions, notes: list[str]) -> tuple[list[str], str]:
    """The factors and the response, with a note for whatever was inferred."""
    names = [name for name in columns if name != _REP and np.isfinite(columns[name]).any()]
    others = [name for name in names if name not in options.factors]
    if len(names) < 2 or not others:
        raise BadInput("a metamodel needs numeric columns for at least one factor and a response, with a row a run")
    response = options.response or ("y" if "y" in others else others[-1])
    _require([*options.factors, response], columns)
    if response in options.factors:
        raise BadInput(f"{response} is both the response and a factor; leave it out of factors")
    if options.response is None and len(others) > 1:
        notes.append(f"The response is taken to be {response}; response=NAME chooses another.")
    if options.factors:
        return list(options.factors), response

    factors = []
    for name in (name for name in names if name != response):
        values = columns[name][np.isfinite(columns[name])]
        levels = np.unique(values).size
        if 1 < levels < values.size:
            factors.append(name)
        else:
            notes.append(f"{name} is not taken as a factor: {'it is constant' if levels == 1 else 'no value repeats'}.")
    if not factors:
        raise BadInput(
            "too few replications: no column both varies and repeats its values, as a factor does; "
            "give a row for each run, with two or more runs at each of several points"
        )
    return factors, response


def _replications(
    columns: Mapping[str, Floats], factors: list[str], response: str, notes: list[str]
) -> tuple[Floats, list[Floats], bool]:
    """The distinct points, each one's runs, and whether runs at the same position belong together."""
    table = np.column_stack([columns[name] for name in (*factors, response)])
    complete = np.isfinite(table).all(axis=1)
    if not complete.any():
        raise BadInput(f"no row has a number in each of {', '.join(factors)} and {response}; check the columns")
    if not complete.all():
        rows = np.flatnonzero(~complete) + 1
        listed = ", ".join(map(str, rows[:10])) + (", ..." if rows.size > 10 else "")
        notes.append(f"Left out {rows.size} of {len(table)} rows for a blank or infinite value (data rows {listed}).")
    table = table[complete]
    points, index, counts = np.unique(table[:, :-1], axis=0, return_inverse=True, return_counts=True)
    labels = columns[_REP][complete] if _REP in columns else np.zeros(len(table))
    order, cuts = np.lexsort((labels, index)), np.cumsum(counts)[:-1]
    runs, reps = np.split(table[order, -1], cuts), np.split(labels[order], cuts)
    paired = all(np.array_equal(reps[0], point) for point in reps)
    return points, runs, paired
