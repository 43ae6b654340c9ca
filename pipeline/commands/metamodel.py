"""`metamodel`: a polynomial for the runs of a sweep, or of a table."""

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.overrides import nested
from pipeline.config.typed import keys_of, part, refuse_unknown
from pipeline.metamodel import MetamodelOptions, from_columns, from_file
from pipeline.presentation.decision import is_comparison
from pipeline.presentation.metamodel import text, verdict
from pipeline.readers import ReadOptions
from pipeline.stages.choices import of_scenarios
from pipeline.store.folder import Folder
from pipeline.stored import Stored
from pipeline.study import editions
from sim.arrays import Floats
from sim.errors import BadInput, suggestion
from sim.methods._naive import NAIVE

_LAYOUT = ["sheet", "unit", "time_format", "decimal", "delimiter", "encoding", "header"]


def _choose(key: str, given: str | None, found: set[str]) -> str:
    if given is None and len(found) > 1:
        raise BadInput(f"the sweep has the runs of {', '.join(sorted(found))}; choose one with {key}=NAME")
    if given is not None and given not in found:
        raise BadInput(f"the sweep has no runs of {key}={given}; {suggestion(given, found)}")
    return given or min(found)


def _current(runs: pa.Table, job: Stored, method: str) -> pa.Table:
    """Without the runs that a method made before it was edited or corrected."""
    edition = editions.current(job.manifest, method)
    arms = [arm for arm in pc.unique(runs["model"]).to_pylist() if editions.split(arm)[1] == edition]
    return runs.filter(pc.is_in(runs["model"], pa.array(arms, pa.string())))


def _replications(runs: pa.Table) -> Floats:
    """Independent responses. Runs that share a data set, or else a draw, are averaged."""
    keys = ["macrorep", "model", "draw", "rep"]
    depth = next((n for n in (1, 3) if len(runs.group_by(keys[:n]).aggregate([])) > 1), 4)
    means = runs.group_by(keys[:depth], use_threads=False).aggregate([("y", "mean")])
    return means.sort_by([(key, "ascending") for key in keys[:depth]])["y_mean"].to_numpy()


def _from_sweep(sweep: Stored, options: MetamodelOptions) -> dict[str, Any]:
    found = sweep.summary
    if found["kind"] != "sweep" or found["finished"] < found["planned"]:
        raise BadInput(f"{sweep.folder} is not a finished sweep; give the folder that `-m key=a,b,c` printed")
    if is_comparison(found):
        raise BadInput(f"{sweep.folder} compares scenarios, and a metamodel is for one system; sweep without scenarios")
    points = [job["swept"] for job in found["jobs"]]
    varied = [key for key in points[0] if key != "seed" and len({repr(point[key]) for point in points}) > 1]
    for key in options.factors:
        if key not in varied:
            raise BadInput(f"the sweep does not vary {key}; {suggestion(key, varied)}")
    for key in varied:
        if key not in (options.factors or varied) or not all(type(point[key]) in (int, float) for point in points):
            raise BadInput(
                f"the sweep varies {key}, so it must be a numeric factor; or sweep again with one value of it"
            )
    # A comparison may have stored its scenarios' runs in the same folders.
    runs = of_scenarios(sweep.runs, [])
    method = _choose("method", options.method, set(pc.unique(runs["method"]).to_pylist()) - {NAIVE})
    runs = runs.filter(pc.field("method") == method)
    response = _choose("response", options.response, set(pc.unique(runs["output"]).to_pylist()))
    runs = runs.filter(pc.field("output") == response)
    ys = [_replications(_current(runs.filter(pc.field("job") == i), job, method)) for i, job in enumerate(sweep.jobs)]
    counts, seeds = [len(y) for y in ys], sorted({point.get("seed", 0) for point in points})
    columns = {key: np.repeat([float(point[key]) for point in points], counts) for key in varied}
    reps = [np.arange(n) * len(seeds) + seeds.index(p.get("seed", 0)) for p, n in zip(points, counts, strict=True)]
    columns |= {"rep": np.concatenate(reps).astype(float), response: np.concatenate(ys)}
    common = all(job.manifest["fingerprints"]["common_random_numbers"] for job in sweep.jobs) or None
    result = from_columns(columns, replace(options, factors=varied, response=response), common=common)
    if found["failed_runs"]:
        result["notes"].append(f"{found['failed_runs']:,} failed runs are left out.")
    return result


def main(arguments: Namespace) -> str:
    keys = nested(arguments.words)
    is_sweep = "://" in arguments.path or Path(arguments.path).is_dir()
    refuse_unknown(keys, keys_of(MetamodelOptions) + ([] if is_sweep else _LAYOUT))
    if isinstance(keys.get("factors"), str):
        keys["factors"] = [keys["factors"]]
    options = part(MetamodelOptions, keys, "")
    if is_sweep:
        result = _from_sweep(Stored(Folder.at(arguments.path)), options)
    else:
        result = from_file(arguments.path, options, part(ReadOptions, keys, ""))
    return json.dumps({"verdict": verdict(result), **result}, indent=2) if arguments.json else text(result)
