"""`replay`: one run again, in this process, on the same inputs and streams."""

import re
from argparse import Namespace
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pyarrow.compute as pc
import yaml
from pydantic import Field

from pipeline.config.compose import compose
from pipeline.config.methods import OWN, methods_of
from pipeline.config.moved import relocated
from pipeline.config.typed import build
from pipeline.engine.ledger import Ledger
from pipeline.engine.recall import Recall
from pipeline.inputs import restored
from pipeline.stages import replicate
from pipeline.stages.generate import generate
from pipeline.store import manifest, shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import STAGES, Record
from pipeline.study import model_record, scenarios
from pipeline.study.study import Study, prepare
from sim.errors import BadInput, Stopped, suggestion

Index = Annotated[int, Field(ge=0)]


@dataclass(frozen=True)
class _Keys:
    """`function` stands in for the study's model."""

    method: str | None = None
    macrorep: Index = 0
    scenario: str | None = None
    model: str | None = None
    draw: Index = 0
    rep: Index = 0
    function: str | None = None


def _with_scenario(keys: _Keys, names: list[str]) -> _Keys:
    """The run of a comparison is the baseline's, unless `scenario` or `model` says otherwise."""
    if keys.scenario is not None and keys.scenario not in names:
        raise BadInput(f"the study has no scenario {keys.scenario}; {suggestion(keys.scenario, names)}")
    return replace(keys, scenario=names[0]) if names and keys.scenario is None and keys.model is None else keys


def _rows(folder: Folder, stored: list[shards.Shard], kind: str, wanted: dict[str, Any]) -> list[Record]:
    """The rows of one stage's table that have these values."""
    macrorep = range(wanted["macrorep"], wanted["macrorep"] + 1)
    table = shards.read(folder, [shard for shard in stored if shard.kind == kind], STAGES[kind], macrorep)
    for key, value in wanted.items():
        if key == "scenario":
            table = table.filter(pc.match_substring_regex(table["model"], scenarios.arm_pattern(value)))
        else:
            table = table.filter(table[key].to_numpy() == value)
    return table.to_pylist()


def _stored_run(folder: Folder, stored: list[shards.Shard], keys: _Keys) -> list[Record]:
    """The run's rows in runs/, or else in failures/."""
    wanted = {key: value for key, value in vars(keys).items() if value is not None and key != "function"}
    for kind in ("runs", "failures"):
        rows = _rows(folder, stored, kind, wanted)
        arms = sorted({f"method={row['method']} model={row['model']}" for row in rows})
        if len(arms) > 1:
            raise BadInput(f"several runs have these keys; add one of: {'; '.join(arms)}")
        if arms:
            return rows
    said = " ".join(f"{key}={value}" for key, value in wanted.items())
    raise BadInput(f"{folder} holds no run with {said}; runs/ and failures/ list the keys, which count from 0")


def _study(folder: Folder, recorded: dict[str, Any], data: dict[str, Record], function: str | None) -> Study:
    """The study again, with its measured data from the folder and every method that the folder has seen."""
    if not (config := folder.read("config.yaml")):
        raise BadInput(f"{folder} has no config.yaml; restore it from a copy, or run the study again")
    keys = relocated(yaml.safe_load(config), Path(folder.path))
    keys = {key: value for key, value in keys.items() if key not in recorded["variables"]}
    keys["model"] = function or keys.get("model")
    if str(keys["model"]).startswith("<"):
        raise BadInput("the model was given as an object; save it in a file and add function=file.py:function")
    for name, value in keys["params"].items():
        if re.fullmatch(r"<\w+ [0-9a-f]{16}>", str(value)):
            raise BadInput(f"params.{name} was an object, which is not stored; use executor=serial to debug the study")
    keys["inputs"] = {name: restored(given, data.get(name)) for name, given in keys["inputs"].items()}
    keys["scenarios"] = scenarios.restored(keys.get("scenarios", {}), recorded.get("scenarios", ()), data)
    # The folder does not say where a user's own method was, unless its latest command had that method.
    parts = [(part, given) for part, given in recorded["parts"].items() if part.startswith("method.")]
    earlier = {part.removeprefix("method."): given for part, given in parts if given["use"] != OWN}
    # The truth matters to a run only where it decides which true parameters are drawn again.
    keys["truth"] = keys["truth"] if "truth" in recorded["fingerprints"] else "none"
    (composed,) = compose([keys | {"method": earlier | keys["method"], "depends": []}], {})
    composed = replace(composed, base=model_record.base(folder) or composed.base)
    study = prepare(composed, recorded["kind"])
    return replace(study, methods=methods_of(replace(composed.config, methods=list(composed.config.method))))


def main(arguments: Namespace) -> str:
    folder = Folder.at(arguments.path)
    recorded = manifest.require(folder)
    if recorded["kind"] not in ("run", "analyze"):
        raise BadInput(f"{folder} holds a {recorded['kind']}, with no runs of its own; give the folder of one study")
    keys = build(_Keys, dict(word.partition("=")[::2] for word in arguments.words))
    keys = _with_scenario(keys, [one["scenario"] for one in recorded.get("scenarios", ())])
    stored = [shard for shard in shards.listed(folder) if shard.first <= keys.macrorep <= shard.last]
    rows, ledger = _stored_run(folder, stored, keys), Ledger(folder, stored, range(keys.macrorep, keys.macrorep + 1))
    run, data = rows[0], ledger.open(keys.macrorep)
    study = _study(folder, recorded, data, keys.function)
    data_set = generate(study, keys.macrorep, data)
    described = _rows(folder, stored, "draws", {key: run[key] for key in ("macrorep", "method", "model", "draw")})
    request = Recall(study, data_set, ledger, recorded, run, described).request()
    draw, names = request.draw(keys.draw), list(study.inputs)
    print(" ".join(f"{key}={run[key]}" for key in ("macrorep", "method", "model", "draw", "rep")))
    for name, value in {**data_set.known, **draw.inputs, **draw.params}.items():
        print(f"  {name}: {value!r}", flush=True)
    if not recorded["fingerprints"]["model"].startswith(study.model.code) or model_record.conflict(folder, study):
        print("The model is not the one that made the stored runs.", flush=True)
    words = replicate.seeds(study, keys.macrorep, request, *np.array([[keys.draw], [keys.rep]]))
    died = "traceback" in run and run["traceback"] is None
    with closing(replicate.runner(study.model, names, study.config.timeout if died else None, died)) as runner:
        batch = replicate.batch(study, request, data_set.known, [draw], words)
        made = runner(replace(batch, inverting=recorded["inversion"]))
    if failed := made.failed.get(0):
        raise Stopped(f"the run failed: {failed.error}\n{failed.traceback or ''}".rstrip())
    before, lines = {row["output"]: row["y"] for row in rows if "y" in row}, []
    for name, y in zip(made.outputs, made.y[0].tolist(), strict=True):
        stored_y = before.get(name, "failed")
        lines.append(f"{name} = {y!r} ({'as stored' if repr(stored_y) == repr(y) else f'stored: {stored_y}'})")
    return "\n".join(lines)
