"""From what a model returns to a number for each output."""

import dataclasses
import datetime
import enum
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from sim.errors import suggestion

_RETURN = "return a number, or a dict of numbers"
_NUMBERS = frozenset({float, int, bool, np.float64, np.float32, np.int64, np.int32, np.bool_})
_LABELS = (str, bytes, enum.Enum, datetime.date, datetime.time, np.datetime64, os.PathLike)
_DEEPEST = 20


class Unusable(Exception):
    """The model returned something that is not a response."""


def _has_named_rows(table: Any) -> bool:
    return len(table.index) > 0 and all(isinstance(label, str | tuple) for label in table.index)


def _frame_parts(frame: Any) -> list[tuple[Any, Any]] | None:
    """The cells of a data frame with one row, or with rows that have names."""
    if not hasattr(frame, "index"):
        names = getattr(frame, "column_names", frame.columns)
        return [(name, np.asarray(frame[name])[0]) for name in names] if len(frame) == 1 else None
    if len(frame) == 1 and (frame.shape[1] > 1 or not _has_named_rows(frame) or isinstance(frame.columns[0], str)):
        return [(name, column.iloc[0]) for name, column in frame.items()]
    if not _has_named_rows(frame):
        return None
    return list(frame.iloc[:, 0].items() if frame.shape[1] == 1 else frame.iterrows())


def _parts(value: Any) -> list[tuple[Any, Any]] | None:
    """The names and values inside something that has named parts."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return list(zip(value._fields, value, strict=True))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if hasattr(value, "columns") and hasattr(value, "shape"):
        return _frame_parts(value)
    if hasattr(value, "iloc") and _has_named_rows(value):
        return list(value.items())
    return None


def _name(key: Any) -> str:
    if isinstance(key, tuple):
        return ".".join(_name(part) for part in key if part != "")
    return key.name if isinstance(key, enum.Enum) else str(key)


def _leaves(parts: list[tuple[Any, Any]], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    for key, value in parts:
        inner = None if type(value) in _NUMBERS or depth > _DEEPEST else _parts(value)
        if inner is None:
            yield prefix + _name(key), value
        else:
            yield from _leaves(inner, f"{prefix}{_name(key)}.", depth + 1)


def _mean(values: Any) -> float | str | None:
    """That of a list, an array or a column. It is text if they are labels, and None if they are not numbers."""
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "biufOUSM":
        return None
    if array.dtype.kind in "biuf":
        array = values.compressed() if np.ma.isMaskedArray(values) else array
        return float(array.mean()) if len(array) else math.nan
    if len(array) and all(isinstance(item, _LABELS) for item in values):
        return "label"
    numbers = [_number(item) for item in values]
    return _mean(np.array(numbers, float)) if all(isinstance(number, float) for number in numbers) else None


def _number(value: Any) -> float | str | None:
    """`value` as a number, which is NaN if it is missing. A label gives text, and anything else None."""
    if value is None or type(value).__name__ == "NAType":
        return math.nan
    if isinstance(value, _LABELS) and not isinstance(value, int):
        return "label"
    with suppress(TypeError, ValueError, OverflowError):
        if np.ndim(value):
            return _mean(value)
        if hasattr(value, "__float__") and not isinstance(value, np.complexfloating | np.timedelta64):
            return float(value)
    return None


class Reader:
    """Reads the runs of one arm, which must all have the outputs `names`. The first run fixes them if they are None.

    `picked` are the only outputs to keep, if the study names them. With `lenient`, an output may lack a value, and is
    then NaN. `labels` gathers the names of those that were text.
    """

    def __init__(self, names: Sequence[str] | None, picked: Sequence[str] | None, lenient: bool) -> None:
        self.names = list(dict.fromkeys(picked or names or ()))
        self.labels: set[str] = set()
        self._picked, self._lenient = picked, lenient
        self._only_y = self.names == ["y"]

    def __call__(self, returned: Any) -> Sequence[float]:
        """The value of each of `names`."""
        kind = type(returned)
        if kind is dict:
            values = [*returned.values()]
            plain = [*returned] == self.names and _NUMBERS.issuperset(map(type, values))
            if plain and values and all(map(math.isfinite, values)):
                return values
        elif self._only_y and kind in _NUMBERS and math.isfinite(returned):
            return (returned,)
        return self._checked(self._numbers(returned))

    def _numbers(self, returned: Any) -> dict[str, float]:
        found: dict[str, float] = {}
        for name, value in named(returned):
            if self._picked and name not in self._picked:
                continue
            number = _number(value)
            if name in found:
                raise Unusable(f"it returned two outputs named {name}; give each its own name")
            if isinstance(number, float):
                found[name] = number
            elif number and not self._picked:
                self.labels.add(name)
            elif number and self._lenient:
                found[name] = math.nan
            else:
                remedy = _RETURN if self._picked else f"{_RETURN}, or list those to keep under outputs"
                raise Unusable(f"it returned {type(value).__name__} as output {name!r}; {remedy}")
        for name in self._picked or ():
            if name not in found and not self._lenient:
                others = [name for name, _ in named(returned)]
                raise Unusable(f"it returned no output {name}, which outputs names; {suggestion(name, others)}")
        return {name: found.get(name, math.nan) for name in self._picked} if self._picked else found

    def _checked(self, found: dict[str, float]) -> list[float]:
        if not found:
            raise Unusable(f"it returned no output that is a number; {_RETURN}")
        undefined = [name for name, value in found.items() if not math.isfinite(value)]
        if undefined and (not self._lenient or len(undefined) == len(found)):
            raise Unusable(f"it returned {found[undefined[0]]} as output {undefined[0]}")
        if self.names and found.keys() != set(self.names):
            raise Unusable(
                f"it returned the outputs {', '.join(found)}, and in other runs {', '.join(self.names)}; "
                "return NaN for one that has no value, or list those to keep under outputs"
            )
        self.names = self.names or list(found)
        self._only_y = self.names == ["y"]
        return [math.nan if name in undefined else found[name] for name in self.names]


def named(returned: Any) -> list[tuple[str, Any]]:
    """Each output in what a model returned, with its name."""
    parts = _parts(returned)
    if parts is not None:
        return list(_leaves(parts))
    what = type(returned).__name__
    if isinstance(returned, _LABELS):
        raise Unusable(f"it returned {what} as output 'y'; {_RETURN}")
    if hasattr(returned, "columns"):
        raise Unusable(f"it returned a {what} of {len(returned)} rows; return one row, such as the columns' means")
    if hasattr(returned, "__len__") and getattr(returned, "ndim", None) != 0:
        raise Unusable(f"it returned {what}; {_RETURN}. In a dict, a list of numbers counts as its mean")
    if returned is None:
        raise Unusable(f"it returned {what}; {_RETURN}")
    return [("y", returned)]
