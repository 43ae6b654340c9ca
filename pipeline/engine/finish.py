"""A study's last task: its estimates, summary and report."""

from typing import Any

from pipeline.engine.workspace import Workspace
from pipeline.inputs.description import described
from pipeline.stages import choices, evaluate, kept, sample
from pipeline.store import shards, summary
from pipeline.store.folder import checksum
from pipeline.store.manifest import Manifest
from pipeline.store.shards import Shard
from pipeline.study import editions, model_record
from pipeline.study.scenarios import label
from sim.errors import NoEstimate
from sim.inputs import Fit


def _inputs(workspace: Workspace) -> dict[str, Any]:
    """The fit of each input of an analysis."""
    study, found = workspace.study, {}
    context = sample.context(study, workspace.data_set(0, {}), "")
    for name, evidence in context.observed.items():
        try:
            fit: Fit | NoEstimate = context.fit(name)
        except NoEstimate as error:
            fit = error
        found[label(name)] = described(study.every_input[name], evidence, fit, context.rng("describe", name))
        if name != label(name):
            found[label(name)]["stored_as"] = name
    return found


def _warnings(found: dict[str, Any], manifest: Manifest) -> list[str]:
    """All that puts the answer in doubt, each once."""
    of_inputs = [f"{name}: {warning}" for name, fit in found["inputs"].items() for warning in fit["warnings"]]
    return list(dict.fromkeys([*found["warnings"], *of_inputs, *choices.warnings(found), *editions.warnings(manifest)]))


def finish(workspace: Workspace, stored: list[Shard]) -> None:
    """`stored` are the stages' shards and the finished aggregates."""
    folder, manifest = workspace.folder, workspace.manifest
    kind = shards.aggregates(manifest["analysis"])
    table = evaluate.estimates(folder, manifest, [shard for shard in stored if shard.kind == kind])
    found = evaluate.summarise(folder, manifest, table, stored)
    if workspace.study.kind == "analyze":
        found["inputs"] = _inputs(workspace)
    facts, study = workspace.all_facts(), workspace.study
    of_model = [*model_record.warnings(facts, study), *kept.warnings(facts, found, study.config.outputs)]
    found["warnings"] = [*of_model, *_warnings(found, manifest)]
    found["notes"] = [*manifest["notes"], *model_record.notes(facts, study), *editions.notes(manifest)]
    content = shards.encode(table)
    workspace.check_access()
    folder.write(summary.ESTIMATES, content)
    folder.write_json(summary.NAME, found | {"estimates_checksum": checksum(content)})
    if workspace.write_report:
        workspace.write_report(folder)
