"""The runs that failed, and the command that repeats one."""

import shlex
from collections.abc import Mapping
from typing import Any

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
    for shard in stored:
        if shard.kind == "runs" and any(shard.overlaps(range(one.first, one.last + 1)) for one in recorded):
            left = left.join(shards.read(folder, [shard], RESPONSES).select(KEYS), KEYS, join_type="left anti")
    return table.take(left["row_max"]).drop_columns("row").sort_by([(key, "ascending") for key in KEYS])


def replay_line(folder: Folder | str, run: Mapping[str, Any]) -> str:
    return shlex.join(["macrorep", "replay", str(folder), *(f"{key}={run[key]}" for key in KEYS)])
