"""Parquet shards. A shard's name holds its macroreplications and its checksum, so the files are their own index."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.parquet import parquet_file
from pipeline.store import journal
from pipeline.store.folder import Folder, checksum
from pipeline.store.schemas import ESTIMATES, STAGES
from sim.errors import Stopped

_AGGREGATES = "_aggregates"
_NAME = re.compile(r"(\d+)-(\d+)-([0-9a-f]{16})\.parquet")


class Gone(Stopped):
    """A shard cannot be read. A live study may just have merged it into another."""


@dataclass(frozen=True, order=True)
class Shard:
    """`size` is in bytes. `written` is the file's time, if it comes from a listing."""

    kind: str
    first: int
    last: int
    checksum: str
    size: int = field(default=0, compare=False)
    written: int = field(default=0, compare=False)

    @classmethod
    def of(cls, kind: str, first: int, last: int, content: pa.Buffer) -> "Shard":
        return cls(kind, first, last, checksum(content), content.size)

    @property
    def name(self) -> str:
        return f"{self.kind}/{self.first:08d}-{self.last:08d}-{self.checksum}.parquet"

    def overlaps(self, macroreps: range) -> bool:
        return self.first < macroreps.stop and self.last >= macroreps.start


def aggregates(analysis: str) -> str:
    """The kind of the shards that hold finished macroreplications' estimates, under one set of analysis settings."""
    return f"{_AGGREGATES}/{analysis}"


def encode_groups(tables: Iterable[pa.Table], schema: pa.Schema) -> pa.Buffer:
    """A Parquet file in which each of `tables` starts a row group."""
    sink = pa.BufferOutputStream()
    repeating = [column.name for column in schema if column.type in (pa.string(), pa.int64())]
    with pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=repeating) as writer:
        for table in filter(len, tables):
            writer.write_table(table)
    return sink.getvalue()


def encode(table: pa.Table) -> pa.Buffer:
    return encode_groups([table], table.schema)


def resting_on(schema: pa.Schema, needs: Iterable[Shard]) -> pa.Schema:
    """The schema of a table that was computed from the shards `needs`."""
    names = [shard.name for shard in needs]
    return schema.with_metadata({"needs": json.dumps(names)}) if names else schema


def write(folder: Folder, kind: str, table: pa.Table, needs: Iterable[Shard] = ()) -> Shard:
    """Store `table`, whose rows are in the order of their macroreplications."""
    content, span = encode_groups([table], resting_on(table.schema, needs)), pc.min_max(table["macrorep"]).as_py()
    shard = Shard.of(kind, span["min"], span["max"], content)
    folder.write(shard.name, content)
    return shard


def listed(folder: Folder, kinds: Iterable[str] = STAGES) -> list[Shard]:
    """The shards of these kinds. Those that only repeat others, in the middle of a merge, are left out."""
    found = []
    for kind in kinds:
        own = {
            f"{kind}/{match[0]}": Shard(
                kind, int(match[1]), int(match[2]), match[3], info.size or 0, info.mtime_ns or 0
            )
            for info in folder.files(kind)
            if (match := _NAME.fullmatch(info.base_name))
        }
        found += [own[name] for name in sorted(own.keys() - journal.hidden(folder, own))] if own else []
    return found


def analyses(folder: Folder) -> list[str]:
    """The kinds of all the aggregates that the folder holds."""
    return [aggregates(name) for name in folder.names(_AGGREGATES)]


def _open(folder: Folder, shard: Shard) -> pq.ParquetFile | None:
    content = folder.read(shard.name)
    return parquet_file(content) if content and checksum(content) == shard.checksum else None


def is_damaged(folder: Folder, shard: Shard) -> bool:
    content = folder.read(shard.name)
    return content is not None and checksum(content) != shard.checksum


def _may_hold(file: pq.ParquetFile, group: int, macroreps: range) -> bool:
    span = file.metadata.row_group(group).column(file.schema_arrow.names.index("macrorep")).statistics
    return not (span and span.has_min_max) or (span.min < macroreps.stop and span.max >= macroreps.start)


def row_groups(folder: Folder, shard: Shard, schema: pa.Schema, macroreps: range | None = None) -> Iterator[pa.Table]:
    """A shard's rows, a part at a time. The columns of `schema` that the file's format did not have yet are null."""
    if (file := _open(folder, shard)) is None:
        raise Gone(f"{folder}/{shard.name} is damaged or gone; run the study again to recompute it")
    if macroreps is not None and macroreps.start <= shard.first <= shard.last < macroreps.stop:
        macroreps = None
    stored = file.schema_arrow.names
    for group in range(file.num_row_groups):
        if macroreps is None or _may_hold(file, group, macroreps):
            table = file.read_row_group(group, [name for name in schema.names if name in stored], use_threads=False)
            columns = [table[f.name] if f.name in stored else pa.nulls(len(table), f.type) for f in schema]
            table = pa.table(columns, schema.names).cast(schema)
            if macroreps is not None:
                column = table["macrorep"].to_numpy()
                table = table.filter((column >= macroreps.start) & (column < macroreps.stop))
            yield table


def read(folder: Folder, shards: Iterable[Shard], schema: pa.Schema, macroreps: range | None = None) -> pa.Table:
    tables = [table for shard in shards for table in row_groups(folder, shard, schema, macroreps)]
    # To make an empty table, Arrow imports pandas, which takes a quarter of a second.
    return pa.concat_tables(tables) if tables else schema.empty_table()


def read_aggregates(folder: Folder, shards: Iterable[Shard], macroreps: int) -> pa.Table:
    """The estimates of the first `macroreps` macroreplications, each once and in order.

    Aggregates overlap where a task was lost after it had stored its work.
    """
    tables, start = [ESTIMATES.empty_table()], 0
    for shard in sorted(shards):
        if wanted := range(max(start, shard.first), min(shard.last + 1, macroreps)):
            tables.append(read(folder, [shard], ESTIMATES, wanted))
            start = wanted.stop
    return pa.concat_tables(tables)


class Inventory(NamedTuple):
    """The stages' intact shards, the aggregates that rest on them alone, the other aggregates, and the damaged."""

    intact: list[Shard]
    finished: list[Shard]
    stale: list[Shard]
    damaged: list[Shard]


def inspect(folder: Folder, analysis: str, thorough: bool = True) -> Inventory:
    """Check the aggregates against their checksums, and if `thorough` the stages' shards too."""
    found = Inventory([], [], [], [])
    # Aggregates are listed first: a live study writes them last, so what they need is then listed too.
    candidates = listed(folder, [aggregates(analysis)])
    for shard in listed(folder):
        (found.damaged if thorough and is_damaged(folder, shard) else found.intact).append(shard)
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
