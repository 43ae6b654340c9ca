"""A study of methods in words and tables: their coverage, length, risk and bias."""

from collections.abc import Sequence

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


def sentence(rows: list[Row], levels: set[float]) -> str:
    output = rows[0]["output"]
    covered: dict[str, list[float]] = {}
    for row in rows:
        if row["output"] == output and row["coverage"] is not None:
            covered.setdefault(row["method"], []).append(row["coverage"])
    if not covered:
        which = f"{rows[0]['method']} {swept(rows[0])}".strip()
        return f"The mean estimate of {output} is {cell(rows[0]['mean'], '.4g')} ({which})."
    ranges = {method: dict.fromkeys(f"{end:.0%}" for end in (min(c), max(c))) for method, c in covered.items()}
    nominal = " or ".join(map(percent, sorted(levels)))
    said = ", ".join(f"{method} {' to '.join(ends)}" for method, ends in ranges.items())
    return f"How often the nominal {nominal} interval held the true {output}: {said}."


def tables(rows: Sequence[Row], level: str) -> list[Table]:
    main: list[Column] = [
        ("N", at("macroreps"), ""),
        ("risk", at("risk"), ".3g"),
        ("risk SE", at("risk_se"), ".2g"),
        ("coverage", at("coverage"), ".1%"),
        ("coverage SE", at("coverage_se"), ".1%"),
        ("length", at("length"), ".3g"),
        ("length CV", at("length_cv"), ".3f"),
    ]
    point: list[Column] = [
        ("mean estimate", at("mean"), ".5g"),
        ("truth", at("truth"), ".5g"),
        ("bias", at("bias"), ".3g"),
        ("bias SE", at("bias_se"), ".2g"),
        ("absolute error %", at("percent_error"), ".2f"),
    ]
    keys, failures = key_columns(rows, "method", "output"), failure_columns(rows)
    return [
        table(
            "performance",
            f"Risk, and coverage and length of {level}intervals",
            rows,
            keys + main + failures + target_columns(rows),
        ),
        table("estimates", "Point estimates", rows, keys + point + failures),
    ]
