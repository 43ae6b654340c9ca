"""Joins many small shards into one of each kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pyarrow as pa

from pipeline.store import journal, shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import ESTIMATES, STAGES
from pipeline.store.shards import Shard

_GROUP_ROWS = 100_000
_GROUP_BYTES = 2**24


def _in_order(folder: Folder, sources: list[Shard], schema: pa.Schema) -> Iterator[pa.Table]:
    """All their rows, by macroreplication. Each source is read a row group at a time, to keep the memory small."""
    waiting: list[pa.Table] = []
    rows = size = 0
    for shard, following in zip(sources, [*sources[1:], None], strict=True):
        for table in shards.row_groups(folder, shard, schema):
            waiting.append(table)
            rows, size = rows + len(table), size + table.nbytes
            if rows >= _GROUP_ROWS or size >= _GROUP_BYTES:
                # No row that is still to be read belongs before this macroreplication's.
                reached = min(table["macrorep"][-1].as_py(), following.first if following else shard.last)
                table = pa.concat_tables(waiting).sort_by("macrorep")
                ready = int(np.searchsorted(table["macrorep"].to_numpy(), reached, side="right"))
                yield table.slice(0, ready)
                waiting, rows, size = [table.slice(ready)], 0, 0
    yield pa.concat_tables([schema.empty_table(), *waiting]).sort_by("macrorep")


def merge(folder: Folder, sources: list[Shard], beside: Iterable[Shard], check: Callable[[], None]) -> list[Shard]:
    """The shards that now stand for `sources`. Their aggregates also rest on the shards `beside` them."""
    kinds = defaultdict(list)
    for shard in sorted(sources):
        kinds[shard.kind].append(shard)
    merged: list[Shard] = []
    contents = {}
    for kind in sorted(kinds, key=lambda kind: kind not in STAGES):
        own = kinds[kind]
        last = max(shard.last for shard in own)
        if kind in STAGES:
            content = shards.encode_groups(_in_order(folder, own, STAGES[kind]), STAGES[kind])
        else:
            estimates = shards.read_aggregates(folder, own, last + 1)
            content = shards.encode_groups([estimates], shards.resting_on(ESTIMATES, [*merged, *beside]))
        merged.append(Shard.of(kind, own[0].first, last, content))
        contents[merged[-1].name] = content
    journal.replace(folder, [shard.name for shard in sources], contents, check)
    return merged
