"""Builds dataclasses from plain data, and turns what is wrong into one line that names the key."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from sim.errors import BadInput, suggestion

T = TypeVar("T")


def keys_of(cls: Any) -> list[str]:
    return [field.name for field in fields(cls)]


def refuse_unknown(given: Iterable[Any], known: Iterable[str], where: str = "") -> None:
    known = list(known)
    for key in given:
        if key not in known:
            raise BadInput(f"unknown key {where}{'.' if where else ''}{key}; {suggestion(key, known)}")


def mapping(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise BadInput(f"{where} must be a mapping of keys to values, not {value!r}")
    return dict(value)


@contextmanager
def under(where: str) -> Iterator[None]:
    """Name the key in the errors of code that does not know it."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{where}: {error}" if where else str(error)) from None


@cache
def _adapter(cls: Any) -> TypeAdapter[Any]:
    # Pydantic takes a config for a container of plain dataclasses, but not for a bare one.
    return TypeAdapter(tuple[cls], config=ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True))


def _path(data: Any, location: Iterable[str | int]) -> list[str]:
    """The steps of an error's location that are keys, and not the names of a union's members."""
    steps = []
    for step in location:
        if (isinstance(data, Mapping) and step in data) or (isinstance(data, list) and isinstance(step, int)):
            data = data[step]  # type: ignore[index]
            steps.append(str(step))
    return steps


def _may_be_a_number(error: Mapping[str, Any], others: Iterable[Mapping[str, Any]]) -> bool:
    """Whether the key of `error` also takes a number. Each member of a union has an error of its own."""
    return any(other["loc"][:-1] == error["loc"][:-1] and other["loc"][-1] == "float" for other in others)


def build(cls: type[T], data: Any, where: str = "") -> T:
    refuse_unknown(mapping(data, where), keys_of(cls), where)
    try:
        return _adapter(cls).validate_python((data,))[0]  # type: ignore[arg-type]
    except ValidationError as invalid:
        error, *others = invalid.errors()
    key = ".".join(filter(None, [where, *_path(data, error["loc"][1:])]))
    if error["type"] == "value_error":
        problem = f"{key}: {error['ctx']['error']}" if key else str(error["ctx"]["error"])
    elif error["loc"][-1] == "[key]" and isinstance(error["input"], bool):
        problem = f'YAML reads a name under {key.rpartition(".")[0]} as true or false; put it in quotes, as in "off"'
    elif error["type"] == "missing":
        problem = f"{key or 'the study'} needs the key {error['loc'][-1]}"
    elif error["type"] == "unexpected_keyword_argument":
        problem = f"unknown key {key}; remove it or mend its spelling"
    elif error["type"] == "literal_error" and _may_be_a_number(error, others):
        problem = f"{key} must be a number, {error['ctx']['expected']}, not {error['input']!r}"
    else:
        problem = f"{key} {error['msg'].removeprefix('Input ').replace('should', 'must')}, not {error['input']!r}"
    raise BadInput(problem)


def part(cls: Any, keys: Mapping[str, Any], where: str) -> Any:
    """`cls` from those of `keys` that are its own."""
    return build(cls, {key: keys[key] for key in keys_of(cls) if key in keys}, where)
