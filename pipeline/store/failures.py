"""The runs that failed, and the command that repeats one."""

import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from pipeline.store import shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import FAILURES, RESPONSES
from pipeline.store.shards import Shard

KEYS = ["macrorep", "method", "model", "draw", "rep"]


def standing(folder: Folder, stored: list[Shard], macroreps: int) -> pa.Table:
    """Each failed run once, but for those that succeeded when they were tried again."""
    recorded = [shard for shard in stored if shard.kind == "failures"]
    table = shards.read(folder, recorded, FAILURES, range(macroreps))
    if not len(table):
        return table
    table = table.append_column("row", pa.array(range(len(table))))
    left = table.group_by(KEYS, use_threads=False).aggregate([("row", "max")])
    failed, keys = np.unique(table["macrorep"]), pa.schema([RESPONSES.field(key) for key in KEYS])
    for shard in [shard for shard in stored if shard.kind == "runs"]:
        own = failed[np.searchsorted(failed, shard.first) : np.searchsorted(failed, shard.last, side="right")]
        for runs in shards.row_groups(folder, shard, keys, range(own[0], own[-1] + 1)) if len(own) else ():
            left = left.join(runs, KEYS, join_type="left anti", use_threads=False)
    return table.take(left["row_max"]).drop_columns("row").sort_by([(key, "ascending") for key in KEYS])


def reopen(folder: Folder, stored: list[Shard], macroreps: int) -> tuple[int, list[Shard]]:
    """Remove the aggregates that rest on failed runs, under any settings. Gives the runs' number, and those shards."""
    failed = standing(folder, stored, macroreps)["macrorep"].to_numpy()
    aggregates = shards.listed(folder, shards.analyses(folder))
    removed = [shard for shard in aggregates if ((failed >= shard.first) & (failed <= shard.last)).any()]
    for shard in removed:
        folder.remove(shard.name)
    return len(failed), removed


def replay_line(folder: Folder | str, run: Mapping[str, Any]) -> str:
    return shlex.join(["macrorep", "replay", str(folder), *(f"{key}={run[key]}" for key in KEYS)])
