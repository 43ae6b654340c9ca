"""`status`: how far a study is, with the results so far. It writes nothing, and imports no engine, to be quick."""

import json
from argparse import Namespace
from itertools import accumulate

from pipeline.presentation import text
from pipeline.store import lock, manifest, shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import STAGES
from pipeline.stored import Stored

_CHECKED_BYTES = 100_000_000
_CHECKED_FILES = 2_000


def _damage(folders: list[Folder]) -> list[str]:
    """The shards that fail their checksums. In a large study only the latest are checked, to keep this quick."""
    found = []
    for folder in folders:
        if analysis := manifest.require(folder).get("analysis"):
            found += [(folder, shard) for shard in shards.listed(folder, [*STAGES, shards.aggregates(analysis)])]
    found.sort(key=lambda pair: -pair[1].written)
    sizes = accumulate(shard.size for _, shard in found[:_CHECKED_FILES])
    checked = found[: sum(size <= _CHECKED_BYTES for size in sizes)]
    lines = [
        f"{folder}/{shard.name} is damaged; run the study again to recompute it."
        for folder, shard in checked
        if shards.is_damaged(folder, shard)
    ]
    if len(checked) < len(found):
        lines.append(
            f"The latest {len(checked):,} of {len(found):,} shards were checked; running the study checks all."
        )
    return lines


def main(arguments: Namespace) -> str:
    result = Stored(Folder.at(arguments.path))
    if arguments.json:
        return json.dumps(result.summary, indent=2)
    found, lines = result.summary, []
    if "planned" in found:
        state = "complete" if found["finished"] == found["planned"] else "incomplete"
        unit = "jobs" if found["kind"] == "sweep" else "macroreplications"
        lines.append(f"{found['name']} is {state}: {found['finished']} of {found['planned']} {unit}.")
    folders = [Folder.at(one.folder) for one in result.jobs or [result]]
    lines += [f"{folder} is being written by {who}." for folder in folders if (who := lock.holder(folder))]
    lines += _damage(folders)
    return "\n".join([*lines, "", text.render(found, result.folder)]).lstrip()
