"""Parquet shards. A shard's name holds its macroreplications and its checksum, so the files are their own index."""

import json
import re
from collections.abc import Iterable
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.parquet import parquet_file
from pipeline.store.folder import Folder, checksum
from pipeline.store.schemas import STAGES
from sim.errors import Stopped

_NAME = re.compile(r"(\d+)-(\d+)-([0-9a-f]{16})\.parquet")


class Shard(NamedTuple):
    kind: str
    first: int
    last: int
    checksum: str

    @property
    def name(self) -> str:
        return f"{self.kind}/{self.first:08d}-{self.last:08d}-{self.checksum}.parquet"

    def overlaps(self, macroreps: range) -> bool:
        return self.first < macroreps.stop and self.last >= macroreps.start


def aggregates(analysis: str) -> str:
    """The kind of the shards that hold finished macroreplications' estimates, under one set of analysis settings."""
    return f"_aggregates/{analysis}"


def encode(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    repeating = [field.name for field in table.schema if field.type in (pa.string(), pa.int64())]
    pq.write_table(table, sink, compression="zstd", use_dictionary=repeating)
    return sink.getvalue()


def write(folder: Folder, kind: str, table: pa.Table, needs: Iterable[Shard] = ()) -> Shard:
    """Store `table`. `needs` are the shards that it was computed from."""
    if names := [shard.name for shard in needs]:
        table = table.replace_schema_metadata({"needs": json.dumps(names)})
    content, span = encode(table), pc.min_max(table["macrorep"]).as_py()
    shard = Shard(kind, span["min"], span["max"], checksum(content))
    folder.write(shard.name, content)
    return shard


def listed(folder: Folder, kinds: Iterable[str] = STAGES) -> list[Shard]:
    matches = ((kind, _NAME.fullmatch(name)) for kind in kinds for name in folder.names(kind))
    return [Shard(kind, int(match[1]), int(match[2]), match[3]) for kind, match in matches if match]


def _open(folder: Folder, shard: Shard) -> pq.ParquetFile | None:
    content = folder.read(shard.name)
    return parquet_file(content) if content and checksum(content) == shard.checksum else None


def _columns(file: pq.ParquetFile, schema: pa.Schema) -> pa.Table:
    """The columns of `schema`. Those that the file's format did not have yet are null."""
    table = file.read([name for name in schema.names if name in file.schema_arrow.names], use_threads=False)
    columns = [table[f.name] if f.name in table.column_names else pa.nulls(len(table), f.type) for f in schema]
    return pa.table(columns, schema.names).cast(schema)


def read(folder: Folder, shards: Iterable[Shard], schema: pa.Schema, macroreps: range | None = None) -> pa.Table:
    tables = [schema.empty_table()]
    for shard in shards:
        if (file := _open(folder, shard)) is None:
            raise Stopped(f"{folder}/{shard.name} is damaged or gone; run the study again to recompute it")
        table = _columns(file, schema)
        if macroreps is not None and not macroreps.start <= shard.first <= shard.last < macroreps.stop:
            column = table["macrorep"].to_numpy()
            table = table.filter((column >= macroreps.start) & (column < macroreps.stop))
        tables.append(table)
    return pa.concat_tables(tables)


class Inventory(NamedTuple):
    """The stages' intact shards, the aggregates that rest on them alone, the other aggregates, and the damaged."""

    intact: list[Shard]
    finished: list[Shard]
    stale: list[Shard]
    damaged: list[Shard]


def inspect(folder: Folder, analysis: str) -> Inventory:
    """Check every shard against its checksum."""
    found = Inventory([], [], [], [])
    # Aggregates are listed first: a live study writes them last, so what they need is then listed too.
    candidates = listed(folder, [aggregates(analysis)])
    for shard in listed(folder):
        (found.intact if _open(folder, shard) else found.damaged).append(shard)
    names = {shard.name for shard in found.intact}
    for shard in candidates:
        if (file := _open(folder, shard)) is None:
            found.damaged.append(shard)
        else:
            needs = json.loads((file.schema_arrow.metadata or {}).get(b"needs", "[]"))
            (found.finished if names.issuperset(needs) else found.stale).append(shard)
    return found


def missing(finished: Iterable[Shard], macroreps: int) -> list[range]:
    """The stretches of the first `macroreps` macroreplications that no finished aggregate covers."""
    gaps, start = [], 0
    for shard in sorted(finished):
        gaps.append(range(start, min(shard.first, macroreps)))
        start = max(start, shard.last + 1)
    return [gap for gap in [*gaps, range(start, macroreps)] if gap]
