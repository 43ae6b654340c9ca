"""`status`: how far a study is, with the results so far. It writes nothing."""

from argparse import Namespace

from pipeline.commands.study import shown
from pipeline.store import lock, manifest, shards
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def _state(folder: Folder) -> list[str]:
    """What is amiss or under way in one study's folder."""
    found = [f"{folder} is being written by {who}."] if (who := lock.holder(folder)) else []
    if analysis := manifest.require(folder).get("analysis"):
        damaged = shards.inspect(folder, analysis).damaged
        found += [f"{folder}/{shard.name} is damaged; run the study again to recompute it." for shard in damaged]
    return found


def main(arguments: Namespace) -> str:
    result = Stored(Folder.at(arguments.path))
    if arguments.json:
        return shown(result, as_json=True)
    found, lines = result.summary, []
    if "planned" in found:
        state = "complete" if found["finished"] == found["planned"] else "incomplete"
        unit = "jobs" if found["kind"] == "sweep" else "macroreplications"
        lines.append(f"{found['name']} is {state}: {found['finished']} of {found['planned']} {unit}.")
    lines += [line for one in result.jobs or [result] for line in _state(Folder.at(one.folder))]
    return "\n".join([*lines, "", shown(result, as_json=False)]).lstrip()
