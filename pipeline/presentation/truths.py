"""The truths that `calibrate` tried, in words and as a table."""

from collections.abc import Sequence

from pipeline.presentation.tables import Column, Row, Table, key_columns, table
from sim.inputs.contract import FITTED
from sim.inputs.unkind import MEANINGS
from sim.plain import at

_NAMED = 3


def sentence(rows: Sequence[Row]) -> str:
    """What the range of coverages is over, with a leading space. It is empty for any other study of methods."""
    tried = rows[0].get("truths")
    if tried is None:
        return ""
    others = {name: one for name, one in tried.items() if name != FITTED}
    if not others:
        return " That is if the fitted inputs are the truth."
    failures = "".join(f" {name} has no result: {one['error']}" for name, one in others.items() if "error" in one)
    if not (worked := [f"{name} ({MEANINGS[name]})" for name, one in others.items() if "error" not in one]):
        return f" That is if the fitted inputs are the truth.{failures}"
    return f" The range is over the fitted inputs and, less kindly, {' and '.join(worked)}.{failures}"


def _changed(row: Row) -> str | None:
    names = row.get("inputs")
    if not names:
        return None
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")


def tables(rows: Sequence[Row], level: str) -> list[Table]:
    """Each method's coverage under each truth, if there are several."""
    each = [
        {key: row[key] for key in ("swept", "method", "output") if key in row} | one | {"under": name}
        for row in rows
        if len(row.get("truths", ())) > 1
        for name, one in row["truths"].items()
    ]
    columns: list[Column] = [
        ("truth", at("under"), ""),
        ("N", at("macroreps"), ""),
        ("coverage", at("coverage"), ".1%"),
        ("coverage SE", at("coverage_se"), ".1%"),
        ("length", at("length"), ".3g"),
        ("true response", at("truth"), ".5g"),
        ("inputs changed", _changed, ""),
    ]
    title = f"Coverage of {level}intervals under each truth (the other tables are for the fitted one)"
    return [table("truths", title, each, key_columns(each, "method", "output") + columns)] if each else []
