"""Part of evaluate: what a summary says of scenarios, a goal, targets and a plan."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.store.manifest import Manifest
from pipeline.store.schemas import stored_name
from sim.analysis.performance import mean_and_error

Row = dict[str, Any]

PROBABILITIES = ("probability_met", "probability_lower", "probability_higher")
"""The details that a row of a summary has as fields of its own."""

_NUMBER = re.compile(r"(?<![\w\[])\d[\d.,]*")
_TIE = 1e-12


def of_scenarios(runs: pa.Table, scenarios: Iterable[Row]) -> pa.Table:
    """The `runs` of these scenarios, as a manifest lists them. With none, those that belong to no scenario."""
    current = [stored_name(one["scenario"], one["identity"]) for one in scenarios] or [""]
    arms = runs["model"].to_pylist()
    return runs.filter(pa.array([arm.partition(";scenario=")[2].partition(";")[0] in current for arm in arms], "bool"))


def _best(rows: list[Row], goal: Row) -> list[Row]:
    """For each method, the scenarios from the likeliest to be best to the least likely, and then by their estimates."""
    found = [
        {"scenario": row["scenario"], "probability": row["details"].pop("probability_best")}
        | {"plausible": row["details"].pop("plausible"), "method": row["method"], "output": row["output"]}
        for row in sorted(rows, key=lambda row: row["estimate"], reverse="maximize" in goal)
        if "probability_best" in row["details"]
    ]
    methods = list(dict.fromkeys(row["method"] for row in rows))
    return sorted(found, key=lambda row: (methods.index(row["method"]), -row["probability"]))


def _selections(table: pa.Table, manifest: Manifest) -> Iterator[tuple[Row, list[Row]]]:
    """For each method, how its sets of plausible scenarios did over the data sets, and how each scenario did."""
    ((way, output),) = manifest["goal"].items()
    names = [one["scenario"] for one in manifest["scenarios"]]
    levels = table.filter((pc.field("output") == output) & pc.field("baseline").is_null())
    for method in manifest["methods"]:
        own = levels.filter(pc.field("method") == method)
        details = [json.loads(text) for text in own["details"].to_pylist()]
        chances, kept = (
            np.array([one.get(key) for one in details], float).reshape(-1, len(names))
            for key in ("probability_best", "plausible")
        )
        if not np.isfinite(chances).any():
            continue
        truth = own["truth"].to_numpy().astype(float).reshape(-1, len(names)) * (1 if way == "minimize" else -1)
        truly = truth - truth.min(axis=1, keepdims=True) <= _TIE * np.abs(truth)
        unknown = np.where(np.isnan(truth).any(axis=1), np.nan, 0.0)
        measures = {
            # Where scenarios truly tie, one of them stands for the best.
            "coverage": unknown + kept[np.arange(len(kept)), truly.argmax(axis=1)],
            "chosen": unknown + truly[np.arange(len(kept)), np.nan_to_num(chances).argmax(axis=1)],
            "size": kept.sum(axis=1),
        }
        selection = {"method": method, "output": output, "macroreps": len(kept)}
        for key, values in measures.items():
            selection[key], selection[f"{key}_se"] = mean_and_error(values)
        columns = {"probability": chances, "plausible": kept, "truly_best": unknown[:, None] + truly}
        each = [
            {"scenario": name, **{key: mean_and_error(values[:, i])[0] for key, values in columns.items()}}
            | {"method": method, "output": output}
            for i, name in enumerate(names)
        ]
        yield selection, each


def _is_zero(row: Row) -> bool:
    return row["estimate"] == row["lower"] == row["upper"] == 0


def _without_effect(comparisons: list[Row], manifest: Manifest) -> list[str]:
    """A warning for the scenarios that differ from the baseline in their keys, and in no run."""
    baseline, *others = manifest["scenarios"]
    changed = {row["scenario"] for row in comparisons if not _is_zero(row)}
    same = [
        one["scenario"] for one in others if one["scenario"] not in changed and one["identity"] != baseline["identity"]
    ]
    if not same or not comparisons:
        return []
    return [
        f"No run under {', '.join(same)} differs from {baseline['scenario']}. "
        "Check under scenarios that the model uses what is changed."
    ]


def warnings(summary: Row) -> list[str]:
    """The warnings of the methods. One that many of a comparison's intervals have is given for the first."""
    rows = [*summary.get("comparisons", ()), *summary["results"]]
    each = [(row, warning) for row in rows for warning in row.get("warnings", ())]
    if "scenarios" not in summary:
        return list(dict.fromkeys(f"{row['output']}: {warning}" for row, warning in each))
    found = []
    for (row, warning), *others in alike(each):
        where = f"{row['scenario']} less {row['baseline']}" if "baseline" in row else row["scenario"]
        outputs = ", ".join(dict.fromkeys(other["output"] for other, _ in others))
        more = f" The same holds for {len(others)} more of the intervals for {outputs}." if others else ""
        found.append(f"{row['output']}, {where}: {warning}{more}")
    return found


def alike(remarks: Iterable[tuple[Row, str]]) -> list[list[tuple[Row, str]]]:
    """Remarks, each with what it is about, in groups that differ only in their figures."""
    groups: dict[str, list[tuple[Row, str]]] = {}
    for about, remark in remarks:
        groups.setdefault(_NUMBER.sub("", remark), []).append((about, remark))
    return list(groups.values())


def _of_analysis(rows: list[Row], manifest: Manifest) -> Row:
    """`decision` is the difference that the choice hangs on, which need not be one from the baseline."""
    found: Row = {}
    planned = [(row, row["details"].pop("plan")) for row in rows if "plan" in row["details"]]
    for row, plan in planned:
        if plan and "plan" not in found:
            about = {key: row[key] for key in ("method", "output", "scenario", "baseline") if key in row}
            found["plan"] = about | {"wanted": manifest["plan"]} | plan
    if "plan" in manifest:
        found.setdefault("plan", None)
    if "scenarios" not in manifest:
        return found
    for row in rows:
        if "baseline" in row and _is_zero(row):
            # The method takes an output that is always 0 for a rare event.
            row["warnings"] = []
    decisive = [row for row in rows if row["details"].pop("decisive", False)]
    return found | {"best": _best(rows, manifest.get("goal", {})), "decision": decisive[0] if decisive else None}


def with_choices(summary: Row, table: pa.Table, manifest: Manifest) -> Row:
    """`summary`, whose results still hold the differences, with the answers to what the study was to decide."""
    rows = summary["results"]
    found = summary | {key: manifest[key] for key in ("scenarios", "goal", "targets", "pairing") if key in manifest}
    if manifest["kind"] == "analyze":
        found |= _of_analysis(rows, manifest)
    if "scenarios" not in manifest:
        return found
    found["results"] = [row for row in rows if "baseline" not in row]
    found["comparisons"] = [row for row in rows if row.get("baseline") == manifest["scenarios"][0]["scenario"]]
    if manifest["kind"] == "analyze":
        return found | {"warnings": [*found["warnings"], *_without_effect(found["comparisons"], manifest)]}
    selections = list(_selections(table, manifest)) if "goal" in manifest else []
    return found | {
        "selection": [one for one, _ in selections],
        "best": [row for _, each in selections for row in each],
    }
