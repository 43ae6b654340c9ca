"""The runs of a block of macroreplications: those that are stored, and those made since."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from pipeline.store import shards
from pipeline.store.folder import Folder
from pipeline.store.schemas import DATA, DRAWS, FAILURES, RUNS, STAGES, Record
from pipeline.store.shards import Shard
from sim.arrays import Floats, Ints
from sim.protocol import Request, Responses

Key = tuple[int, str, str]

_MISSING, _DONE, _FAILED = 0, 1, 2


class Arm:
    """y[draw, rep, output] of one (macrorep, method, model). `described` are the draws that are in draws/."""

    def __init__(self) -> None:
        self.outputs: list[str] = []
        self.described: set[int] = set()
        self._y = np.empty((0, 0, 0))
        self._state = np.empty((0, 0), np.int8)
        self._sums: list[tuple[Ints, Ints, Floats]] = []

    def _reserve(self, draws: int, reps: int) -> None:
        had = self._y.shape
        shape = max(draws, had[0]), max(reps, had[1]), len(self.outputs)
        if shape != had:
            y, state = np.full(shape, np.nan), np.zeros(shape[:2], np.int8)
            y[: had[0], : had[1], : had[2]], state[: had[0], : had[1]] = self._y, self._state
            self._y, self._state = y, state

    def put(self, draws: Ints, reps: Ints, outputs: list[str], columns: Ints, y: Floats) -> None:
        """Enter each y at its draw and rep, for the output `outputs[column]`."""
        self.outputs += [name for name in outputs if name not in self.outputs]
        self._reserve(draws.max() + 1, reps.max() + 1)
        places = {name: place for place, name in enumerate(self.outputs)}
        self._y[draws, reps, np.array([places[name] for name in outputs])[columns]] = y
        self._state[draws, reps] = _DONE

    def put_sums(self, draws: Ints, reps: Ints, sums: Floats) -> None:
        """Enter a row of `sums` at each draw and rep."""
        self._sums.append((draws, reps, sums))

    def fail(self, draw: int, rep: int) -> None:
        self._reserve(draw + 1, rep + 1)
        self._state[draw, rep] = self._state[draw, rep] or _FAILED

    def pending(self, request: Request) -> tuple[Ints, ...]:
        """The draws and reps of the runs that are wanted and not yet made."""
        self._reserve(request.draws, request.reps)
        return np.nonzero(self._state[: request.draws, : request.reps] == _MISSING)

    def responses(self, request: Request) -> Responses:
        wanted = np.s_[: request.draws, : request.reps]
        responses = Responses({name: self._y[:, :, i][wanted].copy() for i, name in enumerate(self.outputs)})
        if self._sums:
            table = np.full((*self._state.shape, self._sums[0][2].shape[1]), np.nan)
            for draws, reps, sums in self._sums:
                table[draws, reps] = sums
            responses.sums = table[wanted].copy()
        return responses

    def count(self, requests: list[Request]) -> tuple[int, int]:
        """How many runs `requests` ask for, and how many of those failed."""
        asked = np.zeros(self._state.shape, bool)
        for request in requests:
            asked[: request.draws, : request.reps] = True
        return int(asked.sum()), int((self._state[asked] == _FAILED).sum())


def _stretches(table: pa.Table) -> Iterator[tuple[Key, slice]]:
    """The stretches of rows that belong to one arm."""
    codes = [table[name].combine_chunks().dictionary_encode().indices.to_numpy() for name in ("method", "model")]
    changes = np.any([np.diff(column) != 0 for column in [table["macrorep"].to_numpy(), *codes]], axis=0)
    starts = [0, *(np.flatnonzero(changes) + 1).tolist()] if len(table) else []
    for start, stop in zip(starts, [*starts[1:], len(table)], strict=False):
        macrorep, method, model = (table[name][start].as_py() for name in ("macrorep", "method", "model"))
        yield (macrorep, method, model), slice(start, stop)


def _repeated(values: list[Any], counts: list[int], kind: pa.DataType) -> pa.Array:
    return pa.array(values, kind).take(np.repeat(np.arange(len(values)), counts))


def _sums_column(ys: Sequence[Floats], sums: Sequence[Floats | None]) -> pa.Array:
    """A run's sums stand in the row of its first output, and the other rows have null."""
    lengths = [np.zeros(y.shape, np.int32) for y in ys]
    for length, own in zip(lengths, sums, strict=True):
        length[:, 0] = 0 if own is None else own.shape[1]
    counts = np.concatenate([length.ravel() for length in lengths])
    values = np.concatenate([np.empty(0), *(own.ravel() for own in sums if own is not None)])
    return pa.ListArray.from_arrays(
        pa.array(np.append(0, counts.cumsum()), pa.int32()), values, mask=pa.array(counts == 0)
    )


def _data_record(table: pa.Table, row: int) -> Record:
    arrays = {key: table[key][row].values for key in ("values", "training")}
    record = {key: None if array is None else array.to_numpy() for key, array in arrays.items()}
    return record | {key: table[key][row].as_py() for key in ("kind", "details")}


class Ledger:
    """Reads a macroreplication's stored shards when it is opened, and holds what is new until it is written."""

    def __init__(self, folder: Folder, stored: list[Shard], macroreps: range | None = None) -> None:
        self._folder, self._unread, self._macroreps = folder, list(stored), macroreps
        self._tables: dict[Shard, pa.Table] = {}
        self.arms: defaultdict[Key, Arm] = defaultdict(Arm)
        self.data: list[Record] = []
        self.failures: list[Record] = []
        self._draws: list[tuple[Key, list[tuple[Any, ...]]]] = []
        self._runs: list[tuple[Key, Ints, Ints, list[str], Floats, Floats | None]] = []
        self.size = 0

    def _rows(self, kind: str, macrorep: int) -> Iterator[pa.Table]:
        for shard, table in self._tables.items():
            if shard.kind == kind:
                start, stop = np.searchsorted(table["macrorep"].to_numpy(), [macrorep, macrorep + 1])
                yield table.slice(start, stop - start)

    def open(self, macrorep: int) -> dict[str, Record]:
        """Move on to a later macroreplication. Gives its stored data."""
        self.arms.clear()
        self._tables = {shard: table for shard, table in self._tables.items() if shard.last >= macrorep}
        for shard in [shard for shard in self._unread if shard.first <= macrorep <= shard.last]:
            self._tables[shard] = shards.read(self._folder, [shard], STAGES[shard.kind], self._macroreps)
            self._tables[shard] = self._tables[shard].combine_chunks()
            self._unread.remove(shard)
        for table in self._rows("runs", macrorep):
            draws, reps, y = (table[name].to_numpy() for name in ("draw", "rep", "y"))
            for key, part in _stretches(table):
                names = table["output"][part].combine_chunks().dictionary_encode()
                self.arms[key].put(draws[part], reps[part], names.dictionary.to_pylist(), names.indices, y[part])
                sums = table["sums"][part].combine_chunks()
                if (tallied := sums.is_valid().to_numpy(zero_copy_only=False)).any():
                    rows = sums.flatten().to_numpy().reshape(tallied.sum(), -1)
                    self.arms[key].put_sums(draws[part][tallied], reps[part][tallied], rows)
        for table in self._rows("draws", macrorep):
            for key, part in _stretches(table):
                self.arms[key].described.update(table["draw"][part].to_pylist())
        for table in self._rows("failures", macrorep):
            for row in table.to_pylist():
                self.arms[macrorep, row["method"], row["model"]].fail(row["draw"], row["rep"])
        return {
            name: _data_record(table, i)
            for table in self._rows("data", macrorep)
            for i, name in enumerate(table["input"].to_pylist())
        }

    def add_data(self, rows: list[Record]) -> None:
        self.data += rows
        self.size += sum(len(row["values"]) for row in rows)

    def add_draws(self, key: Key, rows: list[tuple[Any, ...]]) -> None:
        """`rows` are (draw, input, family, parameters)."""
        if rows:
            self.arms[key].described.update(row[0] for row in rows)
            self._draws.append((key, rows))

    def add_runs(self, key: Key, draws: Ints, reps: Ints, outputs: list[str], y: Floats, sums: Floats | None) -> None:
        """`y` has a row for each run and a column for each of `outputs`. `sums` has a row for each run."""
        self.arms[key].put(draws[:, None], reps[:, None], outputs, np.arange(len(outputs)), y)
        self._runs.append((key, draws, reps, outputs, y, sums))
        if sums is not None:
            self.arms[key].put_sums(draws, reps, sums)
            self.size += sums.size
        self.size += y.size

    def add_failure(self, key: Key, draw: int, rep: int, error: str, traceback: str | None) -> None:
        self.arms[key].fail(draw, rep)
        self.failures.append(dict(zip(FAILURES.names, (*key, draw, rep, error, traceback), strict=True)))

    @staticmethod
    def _keys(keys: list[Key], counts: list[int]) -> list[pa.Array]:
        return [_repeated([key[i] for key in keys], counts, RUNS.types[i]) for i in range(3)]

    def _new_runs(self) -> pa.Table:
        keys, draws, reps, outputs, ys, sums = zip(*self._runs, strict=True)
        names = {name: i for i, name in enumerate(dict.fromkeys(name for own in outputs for name in own))}
        codes = [np.tile([names[name] for name in own], len(y)) for own, y in zip(outputs, ys, strict=True)]
        places = [np.concatenate([np.repeat(i, y.shape[1]) for i, y in zip(p, ys, strict=True)]) for p in (draws, reps)]
        columns = [*places, pa.array(list(names)).take(np.concatenate(codes)), np.concatenate([y.ravel() for y in ys])]
        return pa.table([*self._keys(list(keys), [y.size for y in ys]), *columns, _sums_column(ys, sums)], RUNS)

    def new(self) -> Iterator[tuple[str, pa.Table]]:
        """What is not stored yet, in the order in which to write it."""
        if self.data:
            yield "data", pa.Table.from_pylist(self.data, DATA)
        if self._draws:
            keys = self._keys([key for key, _ in self._draws], [len(rows) for _, rows in self._draws])
            yield (
                "draws",
                pa.table([*keys, *zip(*(row for _, rows in self._draws for row in rows), strict=True)], DRAWS),
            )
        if self._runs:
            yield "runs", self._new_runs()
        if self.failures:
            yield "failures", pa.Table.from_pylist(self.failures, FAILURES)
