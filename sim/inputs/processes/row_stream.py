"""The stream of a joint input: whole rows, or each column under its own name."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.stream import OrderedStream


class _Sequence:
    """One sequence of rows, in which each reader has its own place."""

    def __init__(self, rows: Any, rng: Generator, take: Callable[[int], Floats] | None) -> None:
        self._rows, self._rng, self._take = rows, rng, take
        self._made, self._count = np.empty((0, len(rows.names))), 0

    def between(self, start: int, end: int) -> Floats:
        """A view of the rows from `start` up to `end`."""
        if end > len(self._made):
            self._made = np.resize(self._made, (max(end, 2 * len(self._made)), self._made.shape[1]))
        if end > self._count:
            size = end - self._count
            self._made[self._count : end] = self._take(size) if self._take else self._rows.sample(self._rng, size)
            self._count = end
        return self._made[start:end]


class _Column:
    """What the stream of one column says of itself. Its distribution is worked out only if the model asks."""

    discrete = True

    def __init__(self, rows: Any, name: str) -> None:
        self.rows, self.name, self.family = rows, name, "empirical"

    @property
    def mean(self) -> float:
        return float(self.rows.mean[self.rows.names.index(self.name)])

    @property
    def parameters(self) -> dict[str, Any]:
        return self.rows.members()[self.name].parameters


def _labelled(rows: Any, name: str, values: Floats) -> Any:
    return np.array(rows.labels[name], dtype=object)[values.astype(np.intp)] if name in rows.labels else values


class _ColumnStream(OrderedStream):
    """Its k-th value is from the k-th row."""

    def __init__(self, column: _Column, rng: Generator, common: bool, sequence: _Sequence, index: int) -> None:
        super().__init__(column, rng, common)
        self._sequence, self._index, self._place = sequence, index, 0

    def _values(self, size: int) -> Floats:
        self._place += size
        return self._sequence.between(self._place - size, self._place)[:, self._index].copy()

    def _shown(self, values: Floats) -> Any:
        return _labelled(self._distribution.rows, self._distribution.name, values)


class RowStream(OrderedStream):
    """Rows of the draw `rows`, or those that `take` gives. `stream[name]` is the stream of one column."""

    def __init__(
        self, rows: Any, rng: Generator, common: bool = False, take: Callable[[int], Floats] | None = None
    ) -> None:
        super().__init__(rows, rng, common)
        self._sequence, self._place = _Sequence(rows, rng, take), 0
        self.members = {
            name: _ColumnStream(_Column(rows, name), rng, common, self._sequence, j)
            for j, name in enumerate(rows.names)
        }

    def __getitem__(self, name: str) -> Any:
        if name not in self.members:
            raise KeyError(f"the input has no column {name!r}; it has {', '.join(self.members)}")
        return self.members[name]

    def _values(self, size: int) -> Floats:
        self._place += size
        return self._sequence.between(self._place - size, self._place).copy()

    def taken(self) -> Floats:
        """The rows of which any value was handed out, whole or in a column."""
        readers: list[Any] = [self, *self.members.values()]
        return self._sequence.between(0, max(reader._place - len(reader._buffer) for reader in readers))

    def _shown(self, values: Floats) -> Any:
        rows = self._distribution
        if not rows.labels:
            return values
        return np.column_stack(
            [_labelled(rows, name, column) for name, column in zip(rows.names, values.T, strict=True)]
        )
