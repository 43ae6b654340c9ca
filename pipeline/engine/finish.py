"""A study's last task: its estimates, summary and report."""

from typing import Any

from pipeline.config.inputs import Measured
from pipeline.engine.workspace import Workspace
from pipeline.stages import evaluate, sample
from pipeline.store import shards, summary
from pipeline.store.folder import checksum
from pipeline.store.shards import Shard
from sim.errors import NoEstimate
from sim.inputs import describe


def _inputs(workspace: Workspace) -> dict[str, Any]:
    """The fit of each input of an analysis."""
    study, found = workspace.study, {}
    case = sample.case(study, workspace.world(0, {}), "")
    for name, seen in case.observed.items():
        given = study.inputs[name]
        try:
            found[name] = describe(seen.data, case.fit(name), case.rng("describe", name))
        except NoEstimate as error:
            found[name] = {"n": len(seen.data), "warnings": [str(error)], "candidates": [], "failed": {}}
        found[name]["notes"] = given.notes if isinstance(given, Measured) else []
    return found


def finish(workspace: Workspace, stored: list[Shard]) -> None:
    """`stored` are the stages' shards and the finished aggregates."""
    folder, manifest = workspace.folder, workspace.manifest
    kind = shards.aggregates(manifest["analysis"])
    table = evaluate.estimates(folder, manifest, [shard for shard in stored if shard.kind == kind])
    found = evaluate.summarise(folder, manifest, table, stored)
    if workspace.study.kind == "analyze":
        found["inputs"] = _inputs(workspace)
    content = shards.encode(table)
    workspace.check_access()
    folder.write(summary.ESTIMATES, content)
    folder.write_json(summary.NAME, found | {"estimates_checksum": checksum(content)})
    if workspace.study.config.report:
        from pipeline.report import write_report

        write_report(folder)
