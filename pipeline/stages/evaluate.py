"""Evaluate: from the estimates of the finished macroreplications to summary.json."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.stages.choices import PROBABILITIES, of_scenarios, with_choices
from pipeline.stages.paired import against_first
from pipeline.store import failures, shards
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import FORMAT, VARIANCES
from pipeline.store.shards import Shard
from sim.analysis.performance import mean_and_error, performance
from sim.arrays import Floats
from sim.plain import plain

Summary = dict[str, Any]

_FAILURES_LISTED = 20


def estimates(folder: Folder, manifest: Manifest, finished: list[Shard]) -> pa.Table:
    """The rows of the finished macroreplications, each once and in order."""
    return shards.read_aggregates(folder, finished, manifest["macroreps"])


def _leaves(details: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for key, value in details.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif isinstance(value, int | float):
            yield prefix + key, value


def _floats(table: pa.Table, name: str) -> Floats:
    return table[name].to_numpy().astype(float)


def _over_macroreps(rows: pa.Table, first: pa.Table, level: float) -> dict[str, Any]:
    leaves = defaultdict(list)
    for text in rows["details"].to_pylist():
        for key, value in _leaves(json.loads(text)):
            leaves[key].append(value)
    details = {
        key: dict(zip(("mean", "se"), mean_and_error(np.array(values, float)), strict=True)) | {"count": len(values)}
        for key, values in leaves.items()
    }
    estimate, lower, upper, truth = (_floats(rows, name) for name in ("estimate", "lower", "upper", "truth"))
    return {
        "macroreps": len(rows),
        **performance(estimate, lower, upper, truth, level),
        "paired": against_first(rows, first, level),
        "truth": mean_and_error(truth)[0],
        "variance": {name: mean_and_error(_floats(rows, f"variance_{name}"))[0] for name in VARIANCES},
        **{key: details[key]["mean"] for key in PROBABILITIES if key in details},
        "details": details,
    }


def _single(rows: pa.Table) -> dict[str, Any]:
    (row,) = rows.to_pylist()
    details = json.loads(row["details"])
    return {
        **{key: row[key] for key in ("estimate", "lower", "upper")},
        "variance": {name: row[f"variance_{name}"] for name in VARIANCES},
        **{key: details.pop(key, None) for key in ("lower_se", "upper_se")},
        **{key: details.pop(key) for key in PROBABILITIES if key in details},
        "warnings": details.pop("warnings", []),
        "naive": details.pop("naive"),
        "advice": details.pop("advice"),
        "details": details,
    }


def _groups(table: pa.Table, keys: list[str]) -> Iterator[tuple[dict[str, Any], pa.Table]]:
    """The rows for each value of `keys`, in order of first appearance. A key whose value is null is left out."""
    table = table.combine_chunks()
    numbered = table.select(keys).append_column("row", pa.array(np.arange(len(table))))
    groups = numbered.group_by(keys, use_threads=False).aggregate([("row", "list")])
    rows = [scalar.values for scalar in groups["row_list"]]
    for key, own in sorted(zip(groups.select(keys).to_pylist(), rows, strict=True), key=lambda g: g[1][0].as_py()):
        yield {name: value for name, value in key.items() if value is not None}, table.take(own)


def summarise(folder: Folder, manifest: Manifest, table: pa.Table, stored: list[Shard]) -> Summary:
    """`table` is from `estimates`, and `stored` are the stages' intact shards."""
    good, results = pc.is_null(table["error"]), []
    errors = table.filter(pc.invert(good))
    no_estimate = [
        key | {"macroreps": len(rows), "error": rows["error"][0].as_py(), "macrorep": rows["macrorep"][0].as_py()}
        for key, rows in _groups(errors, ["method"])
    ]
    first = table.filter(good).filter(pc.field("method") == manifest["methods"][0])
    for key, rows in _groups(table.filter(good), ["method", "output", "scenario", "baseline"]):
        lost = errors.filter(pc.field("method") == key["method"])
        counts = {name: pc.sum(pa.concat_tables([rows, lost])[name]).as_py() for name in ("runs", "failed_runs")}
        counts["no_estimate"] = len(lost)
        measures = _over_macroreps(rows, first, manifest["level"]) if manifest["kind"] == "run" else _single(rows)
        results.append(key | measures | {"target": rows["target"][0].as_py()} | counts)
    results.sort(key=lambda row: manifest["methods"].index(row["method"]))
    redraws = table.group_by("macrorep").aggregate([("redraws", "max")])["redraws_max"]
    failed = of_scenarios(failures.standing(folder, stored, manifest["macroreps"]), manifest.get("scenarios", ()))
    found = {
        "format_version": FORMAT,
        **{key: manifest[key] for key in ("kind", "name", "model", "level", "analysis", "variables", "warnings")},
        "planned": manifest["macroreps"],
        "finished": len(redraws),
        "redraws": pc.sum(redraws).as_py() or 0,
        "results": results,
        "no_estimate": no_estimate,
        "failed_runs": len(failed),
        "failures": failed.slice(0, _FAILURES_LISTED).drop_columns("traceback").to_pylist(),
        "inputs": {},
    }
    return plain(with_choices(found, table, manifest))
