"""One input of one run, as a model sees it."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Mapping
from functools import cache
from types import MappingProxyType
from typing import Any, NoReturn, Self

import numpy as np
from numpy.random import SFC64, Generator

from sim.arrays import Floats

BLOCK = 256
"""How many values `next` makes at a time. The random numbers of a run depend on it."""

_FIRST = 12
_IN_WHOLE_BLOCKS = frozenset({"normal", "mixture", "lognormal_mixture"})
"""These families would give other values if a block were made in two parts, and stored studies rest on theirs."""

_SMALL_COUNTS = 1024
_LARGEST_COUNT = 2.0**53


class Count(float):
    """A whole number from a discrete input: a float that also serves as an index, or in `range`."""

    __slots__ = ()

    def __index__(self) -> int:
        return int(self)


def _are_whole(values: Floats) -> bool:
    return bool(((values == np.floor(values)) & (np.abs(values) < _LARGEST_COUNT)).all())


@cache
def _small_counts() -> Any:
    return np.array([Count(value) for value in range(_SMALL_COUNTS)], object)


def _as_counts(values: Floats) -> list[Any]:
    """`values` as counts, if they are all whole."""
    if values.min() >= 0 and values.max() < _SMALL_COUNTS:
        whole = values.astype(np.intp)
        return (_small_counts()[whole] if (whole == values).all() else values).tolist()
    return list(map(Count, values.tolist())) if _are_whole(values) else values.tolist()


class Stream:
    """Hands out the values of `distribution`, which is an `InputDraw`.

    With `common`, values are continuous in the distribution's parameters, as common random numbers need.

    Another kind of input overrides `_values`, which makes numbers. If the model is to see something else, such as
    labels, it overrides `_shown` too. `members` are further streams that the model finds under their own names, as the
    columns of a joint input are.
    """

    members: Mapping[str, Stream] = MappingProxyType({})

    def __init__(self, distribution: Any, rng: Generator, common: bool = False) -> None:
        self._distribution, self._rng, self.common = distribution, rng, common
        self.read = False
        self._buffer: list[Any] = []
        # The rest of the first block: how many values are yet to be made, or else those values.
        self._owed = 0
        self._rest: Floats | None = None
        self._blocks: list[Floats] = []
        self._drawn: list[Floats] | None = None

    def _values(self, size: int) -> Floats:
        """A new array of `size` numbers, or of `size` rows of numbers."""
        if self.common:
            return self._distribution.sample_smoothly(self._rng, size)
        return self._distribution.sample(self._rng, size)

    def _shown(self, values: Floats) -> Any:
        """The array that the model sees for these numbers."""
        return values

    def _are_counts(self, shown: Any) -> bool:
        return getattr(self._distribution, "discrete", False) and shown.dtype.kind == "f" and _are_whole(shown)

    def _items(self, values: Floats) -> list[Any]:
        """These numbers as `next` gives them. A row is a tuple."""
        shown = self._shown(values)
        if shown.ndim > 1:
            return list(map(tuple, shown.tolist()))
        maybe_whole = shown.dtype.kind == "f" and len(shown) and shown[0].is_integer()
        if maybe_whole and getattr(self._distribution, "discrete", False):
            return _as_counts(shown)
        return shown.tolist()

    def _refill(self) -> None:
        """Many runs take only a few values, so the start of the first block is made apart from the rest of it."""
        if self._rest is not None:
            block, self._rest = self._rest, None
        elif self._owed:
            block, self._owed = self._values(self._owed), 0
        elif self.read or getattr(self._distribution, "family", None) in _IN_WHOLE_BLOCKS:
            block, self.read = self._values(BLOCK), True
        else:
            block, self._owed, self.read = self._values(_FIRST), BLOCK - _FIRST, True
        self._buffer = self._items(block[::-1])
        if self._drawn is not None:
            self._blocks.append(block)

    def next(self) -> Any:
        """One value."""
        if not self._buffer:
            self._refill()
        return self._buffer.pop()

    def draw(self, size: int) -> Any:
        """A new array of `size` values."""
        if self._owed:
            self._rest, self._owed = self._values(self._owed), 0
        values, self.read = self._values(operator.index(size)), True
        if self._drawn is not None:
            self._drawn.append(values.copy())
        return self._shown(values)

    def sample(self, size: int | tuple[int, ...] | None = None) -> Any:
        """One value, or an array of the shape `size`. Counts are ints."""
        if size is None:
            value = self.next()
            return int(value) if type(value) is Count else value
        shape = tuple(size) if isinstance(size, tuple | list) else (size,)
        values = self.draw(math.prod(map(operator.index, shape)))
        values = values.reshape(*shape, *values.shape[1:])
        return values.astype(np.int64) if self._are_counts(values) else values

    def _property(self, name: str) -> Any:
        self.read = True
        if not hasattr(self._distribution, name):
            raise AttributeError(f"an input of the family {self._distribution.family} has no {name}; use parameters")
        return getattr(self._distribution, name)

    @property
    def mean(self) -> Any:
        """The mean of the distribution that was drawn for this run."""
        return self._property("mean")

    @property
    def family(self) -> str:
        """The family of that distribution, which may differ from run to run."""
        return self._distribution.family

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of that distribution, by name."""
        return dict(self._property("parameters"))

    def ciw(self) -> Any:
        """This stream as a Ciw distribution."""
        return _ciw_adapter()(self)

    def __copy__(self) -> Self:
        """A copy is the stream itself, so that the two never give the same values."""
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """A pickled stream, as for another process, goes on with random numbers of its own."""
        self.read = True
        own = Generator(SFC64(self._rng.integers(2**63)))
        return vars(self) | {"_rng": own, "_buffer": [], "_owed": 0, "_rest": None, "_blocks": [], "_drawn": None}

    def record(self) -> None:
        """Keep the values that are handed out from now on."""
        self._drawn = []

    def taken(self) -> Floats:
        """The recorded numbers: those of `draw`, and then those of `next`."""
        parts = self._drawn + self._blocks if self._drawn else self._blocks
        if not parts:
            return np.empty(0)
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return values[: -len(self._buffer)] if self._buffer else values


class OrderedStream(Stream):
    """A stream whose values follow on from each other, so that `next` and `draw` share one sequence.

    Each call of `_values` must go on where the last one ended. `taken` is in the order of the sequence.
    """

    _ahead: Floats = np.empty(0)
    """The latest numbers made. The last `len(self._buffer)` of them are not yet handed out."""

    def _make(self, size: int) -> Floats:
        values, self.read = self._values(size), True
        if self._drawn is not None:
            self._blocks.append(values.copy())
        return values

    def _waiting(self) -> Floats:
        return self._ahead[len(self._ahead) - len(self._buffer) :]

    def _refill(self) -> None:
        self._put_back(self._make(BLOCK))

    def _put_back(self, values: Floats) -> None:
        """Return the last numbers that `_take` gave, so that they come next."""
        self._ahead = np.concatenate([values, self._waiting()]) if self._buffer else values
        self._buffer += self._items(values[::-1])

    def _take(self, size: int) -> Floats:
        """The next `size` numbers of the sequence."""
        if size < 0:
            raise ValueError(f"cannot draw {size} values")
        if not self._buffer:
            return self._make(size)
        first = self._waiting()[:size].copy()
        del self._buffer[len(self._buffer) - len(first) :]
        return first if len(first) == size else np.concatenate([first, self._make(size - len(first))])

    def draw(self, size: int) -> Any:
        """A new array of the next `size` values."""
        return self._shown(self._take(operator.index(size)))


class Group(Mapping[Any, Stream]):
    """The streams of an input that is split with `by`, each under its label."""

    def __init__(self, name: str, streams: Mapping[Any, Stream]) -> None:
        self._name, self._streams = name, streams

    def __getitem__(self, label: Any) -> Stream:
        if label in self._streams:
            return self._streams[label]
        raise KeyError(f"the input {self._name} has no group {label!r}; it has {', '.join(map(repr, self))}")

    def __iter__(self) -> Iterator[Any]:
        return iter(self._streams)

    def __len__(self) -> int:
        return len(self._streams)

    def next(self, *_: Any, **__: Any) -> NoReturn:
        """Refuse, and say that a group must be chosen first."""
        example = f"inputs[{self._name!r}][{next(iter(self))!r}]"
        raise TypeError(f"the input {self._name} is split into groups; choose one, as in {example}")

    draw = sample = ciw = next


@cache
def _ciw_adapter() -> type:
    """The class is made on first use, since Ciw is not a dependency."""
    import ciw

    class Input(ciw.dists.Distribution):
        def __init__(self, stream: Stream) -> None:
            self._stream = stream

        def sample(self, t: float | None = None, ind: Any = None) -> Any:
            return self._stream.sample()

        @property
        def mean(self) -> float:
            return self._stream.mean

    return Input
