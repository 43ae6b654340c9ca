"""A study of methods in words and tables: their coverage, length, risk and bias."""

from collections.abc import Sequence

from pipeline.presentation import truths
from pipeline.presentation.tables import (
    Column,
    Row,
    Table,
    cell,
    failure_columns,
    key_columns,
    percent,
    table,
    target_columns,
)
from pipeline.presentation.words import swept
from sim.plain import at


def ranges(shares: dict[str, list[float]]) -> str:
    """Each method with the range of its shares, as in "auto 88% to 91%, classical 40%"."""
    said = []
    for method, own in shares.items():
        low, high = f"{min(own):.0%}", f"{max(own):.0%}"
        said.append(f"{method} {low}" if low == high else f"{method} {low} to {high}")
    return ", ".join(said)


def sentence(rows: list[Row], levels: set[float]) -> str:
    """How often each method covered the first output."""
    output = rows[0]["output"]
    covered: dict[str, list[float]] = {}
    for row in rows:
        if row["output"] == output and row["coverage"] is not None:
            covered.setdefault(row["method"], []).extend(row.get("coverage_range") or [row["coverage"]])
    if not covered:
        which = f"{rows[0]['method']} {swept(rows[0])}".strip()
        return f"The mean estimate of {output} is {cell(rows[0]['mean'], '.4g')} ({which})."
    nominal = " or ".join(map(percent, sorted(levels)))
    return f"How often the nominal {nominal} interval held the true {output}: {ranges(covered)}.{truths.sentence(rows)}"


def _with_errors(*measures: tuple[str, str, str], under: tuple[str, ...] = ()) -> list[Column]:
    """For each heading, field and format, the measure's column and that of its standard error."""
    columns: list[Column] = []
    for heading, field, spec in measures:
        error_spec = spec.lstrip("+") if spec.endswith("%") else ".2g"
        columns += [(heading, at(*under, field), spec), (f"{heading} SE", at(*under, f"{field}_se"), error_spec)]
    return columns


def _misses(rows: Sequence[Row]) -> list[Table]:
    rows = [row for row in rows if row.get("interval_score") is not None]
    columns = _with_errors(
        ("too low", "too_low", ".1%"),
        ("too high", "too_high", ".1%"),
        ("bias-eliminated", "bias_eliminated_coverage", ".1%"),
        ("score", "interval_score", ".3g"),
    )
    columns += failure_columns(rows)
    title = "Misses on each side, coverage with the bias eliminated, and the interval score (lower is better)"
    return [table("misses", title, rows, key_columns(rows, "method", "output") + columns)] if rows else []


def _paired(rows: Sequence[Row]) -> list[Table]:
    rows = [row for row in rows if at("paired", "length")(row) is not None or at("paired", "risk")(row) is not None]
    columns = _with_errors(
        ("coverage", "coverage", "+.1%"),
        ("length", "length", "+.3g"),
        ("score", "interval_score", "+.3g"),
        ("risk", "risk", "+.3g"),
        under=("paired",),
    )
    keys: list[Column] = [
        *key_columns(rows, "method"),
        ("less", at("paired", "method"), ""),
        ("output", at("output"), ""),
    ]
    columns += failure_columns(rows)
    return [table("paired", "Paired differences between methods", rows, keys + columns)] if rows else []


def tables(rows: Sequence[Row], level: str) -> list[Table]:
    main: list[Column] = [
        ("N", at("macroreps"), ""),
        *_with_errors(("risk", "risk", ".3g"), ("coverage", "coverage", ".1%"), ("length", "length", ".3g")),
        ("length CV", at("length_cv"), ".3f"),
    ]
    point: list[Column] = [
        ("mean estimate", at("mean"), ".5g"),
        ("truth", at("truth"), ".5g"),
        *_with_errors(("bias", "bias", ".3g")),
        ("empirical SE", at("empirical_se"), ".3g"),
        ("its error", at("empirical_se_se"), ".2g"),
        ("absolute error %", at("percent_error"), ".2f"),
    ]
    keys, failures = key_columns(rows, "method", "output"), failure_columns(rows)
    title = f"Risk, and coverage and length of {level}intervals"
    return [
        *truths.tables(rows, level),
        table("performance", title, rows, keys + main + failures + target_columns(rows)),
        *_misses(rows),
        *_paired(rows),
        table("estimates", "Point estimates", rows, keys + point + failures),
    ]
