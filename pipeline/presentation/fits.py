"""The fits of inputs in words and tables."""

import math
from collections.abc import Sequence
from typing import Any

from pipeline.presentation.tables import (
    Column,
    Row,
    Summary,
    Table,
    cell,
    key_columns,
    table,
)
from pipeline.presentation.words import count
from sim.plain import at

_GROUPS_NAMED = 4
_PARAMETERS_SHOWN = 8


def sentence(summary: Summary) -> str:
    """A fit's answer."""
    if "finding" in summary:
        return summary["finding"]
    if "inputs" in summary:
        said = [f"{name}: {fit['finding']}" for name, fit in summary["inputs"].items()]
        if len(said) > _GROUPS_NAMED:
            said[_GROUPS_NAMED:] = [f"The table has {count(len(said) - _GROUPS_NAMED, 'more group')}."]
        return " ".join(said)
    # Format 1 stored no finding.
    best = summary["candidates"][0]
    doubt = "" if summary["adequate"] else ", but no candidate fits well"
    return (
        f"For {count(summary['n'], 'value')} with mean {summary['mean']:.5g}, the most probable family is "
        f"{best['family']} (probability {best['probability']:.2f}){doubt}."
    )


def notes(fit: dict[str, Any]) -> list[str]:
    """What was left out or assumed, and does not put the answer in doubt."""
    left_out = [f"{family} is left out: {why}" for family, why in fit["failed"].items()]
    of_groups = [f"{name}: {note}" for name, own in fit.get("inputs", {}).items() for note in notes(own)]
    return [*left_out, *fit["notes"], *of_groups]


def _candidates(rows: Sequence[Row]) -> Table:
    def parameters(row: Row) -> str | None:
        shown = [f"{name}={cell(value, '.4g')}" for name, value in row.get("parameters", {}).items()]
        if len(shown) > _PARAMETERS_SHOWN:
            shown[_PARAMETERS_SHOWN:] = [f"and {len(shown) - _PARAMETERS_SHOWN:,} more"]
        return ", ".join(shown) or None

    columns: list[Column] = [
        ("probability", at("probability"), ".3f"),
        ("share of auto's draws", at("drawn"), ".3f"),
        ("fit p-value", at("p_values", "anderson_darling"), ".2g"),
        ("mean", at("mean"), ".5g"),
        ("sd", at("sd"), ".5g"),
        ("parameters", parameters, ""),
    ]
    return table("weights", "Model weights", rows, key_columns(rows, "input", "family") + columns)


def _weights(summary: Summary) -> list[Row]:
    """Each input's candidates, with the weights that `auto` drew by if any of those is not the fit's."""
    used: dict[str, dict[str, float]] = next(filter(None, map(at("details", "weights"), summary["results"])), {})
    rows = []
    for name, fit in summary.get("inputs", {}).items():
        fitted = {one["family"]: one for one in fit["candidates"]}
        drawn = {} if fit.get("input_kind") == "guess" else used.get(name, {})  # a guess's draws are constants
        for family in fitted | drawn:
            share = drawn.get(family, 0.0) if drawn else None
            rows.append({"input": name, "family": family, **fitted.get(family, {}), "drawn": share})
    same = all(row["drawn"] is None or math.isclose(row["drawn"], row.get("probability", 0.0)) for row in rows)
    return [row | {"drawn": None} for row in rows] if same else rows


def tables(summary: Summary) -> list[Table]:
    """For a fit, or for the inputs of an analysis."""
    return [_candidates(summary["candidates"] if summary["kind"] == "fit" else _weights(summary))]
