"""The driver's list of a study's shards, and which of them to merge next.

Only shards that no task will read are merged: those of finished macroreplications, and those that the tasks of a shared
round have written.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pipeline.engine.workspace import Workspace
from pipeline.store import journal, merging, shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import STAGES
from pipeline.store.shards import Shard

MANY = 32
"""So many files of one kind are merged while a study runs."""

FEW = 8
"""So many are merged at its end."""

_MOST_BYTES = 2**27
_MOST_PIECES = 500

Piece = list[Shard]
"""Shards that are merged together or not at all."""


@dataclass(frozen=True)
class Merge:
    """`beside` are the shards that the aggregates among `sources` also rest on. `round` is that which wrote them."""

    sources: list[Shard]
    beside: list[Shard] = field(default_factory=list)
    round: int | None = None


def merge(workspace: Workspace, task: Merge) -> list[Shard]:
    return merging.merge(workspace.folder, task.sources, task.beside, workspace.check_access)


def _bytes(piece: Piece) -> int:
    return sum(shard.size for shard in piece)


def _batches(pieces: list[Piece]) -> Iterator[tuple[list[Piece], bool]]:
    """Neighbouring pieces that one merge can take, and whether it could take no more."""
    batch: list[Piece] = []
    total = 0
    for piece in pieces:
        if batch and (total + _bytes(piece) > _MOST_BYTES or len(batch) == _MOST_PIECES):
            yield batch, True
            batch, total = [], 0
        batch.append(piece)
        total += _bytes(piece)
    yield batch, False


def worthwhile(pieces: list[Piece], final: bool = False) -> Iterator[list[Shard]]:
    """The shards of each batch of neighbouring pieces that is worth merging."""
    for batch, full in _batches(pieces):
        rest = sum(map(_bytes, batch))
        # A large piece waits until the others match it, so that no row is written again more than a few times.
        while not (final or full) and batch and 2 * _bytes(batch[0]) > rest:
            rest, batch = rest - _bytes(batch[0]), batch[1:]
        chosen = [shard for piece in batch for shard in piece]
        most = max(Counter(shard.kind for shard in chosen).values(), default=0)
        if rest <= _MOST_BYTES and most >= (2 if full else FEW if final else MANY):
            yield chosen


class Catalog:
    """`settled` shards are never merged."""

    def __init__(self, folder: Folder, stored: Iterable[Shard], settled: bool) -> None:
        self._folder = folder
        self._shards = dict.fromkeys(stored)
        self._settled = set(self._shards if settled else ())
        self._merging: set[Shard] = set()
        self._added = MANY

    def __iter__(self) -> Iterator[Shard]:
        return iter(self._shards)

    def add(self, written: list[Shard]) -> None:
        self._shards |= dict.fromkeys(written)
        self._added += 1

    def relist(self, macroreps: range) -> list[Shard]:
        """The stages' shards for these macroreplications. A lost task may have stored some that it never reported."""
        found = [shard for shard in shards.listed(self._folder) if shard.overlaps(macroreps)]
        self.add(found)
        return found

    def _stretches(self) -> Iterator[list[Piece]]:
        """The unbroken stretches of finished macroreplications, each as a piece for every aggregate."""
        free = sorted(self._shards.keys() - self._settled - self._merging)
        aggregates = [shard for shard in free if shard.kind not in STAGES]
        firsts, pieces = [shard.first for shard in aggregates], [[shard] for shard in aggregates]
        for shard in free:
            if shard.kind in STAGES and (place := bisect_right(firsts, shard.first)):
                pieces[place - 1] += [shard] if shard.first <= aggregates[place - 1].last else []
        stretch: list[Piece] = []
        reached = -1
        for piece in pieces:
            if stretch and piece[0].first > reached + 1:
                yield stretch
                stretch = []
            stretch.append(piece)
            reached = max(reached, piece[0].last)
        yield stretch

    def next_merge(self, final: bool) -> Merge | None:
        """`final` says that the study has no other work left."""
        if not final and self._added < MANY // 4:
            return None
        for stretch in self._stretches():
            for chosen in worthwhile(stretch, final):
                aggregates = [shard for shard in chosen if shard.kind not in STAGES]
                span = range(aggregates[0].first, max(shard.last for shard in aggregates) + 1)
                # A shard that reaches into other macroreplications is needed there as it is.
                sources = {shard for shard in chosen if shard.last < span.stop}
                if len(sources) > len({shard.kind for shard in sources}):
                    beside = [s for s in self._shards if s.kind in STAGES and s.overlaps(span) and s not in sources]
                    self._merging |= sources
                    return Merge(sorted(sources), beside)
        self._added = 0
        return None

    def merged(self, task: Merge, written: list[Shard]) -> None:
        self._merging -= set(task.sources)
        for shard in task.sources:
            self._shards.pop(shard, None)
        self.add(written)

    def recover(self, task: Merge, give_up: bool) -> None:
        """Take back a merge that never reported, whichever way it went. With `give_up` it is not tried again."""
        journal.settle(self._folder, [shard.name for shard in task.sources])
        first, last = min(shard.first for shard in task.sources), max(shard.last for shard in task.sources)
        listed = shards.listed(self._folder, {shard.kind for shard in task.sources})
        self.merged(task, [shard for shard in listed if first <= shard.first <= shard.last <= last])
        self._settled |= set(task.sources if give_up else ())
