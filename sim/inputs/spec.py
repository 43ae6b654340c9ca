"""Distributions from the mappings that users write."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from types import ModuleType
from typing import Any, Literal

import numpy as np

from sim import registry
from sim.errors import BadInput, suggestion
from sim.inputs import frozen
from sim.inputs.base import Distribution

FAMILIES = "sim.inputs.families"

Domain = Literal["real", "positive", "probability"]

_EXPECTED = {"real": "a finite number", "positive": "a number above 0", "probability": "a number from 0 to 1"}


def unknown(what: str, name: object, known: Iterable[str]) -> BadInput:
    """The error for a name that is not among `known`."""
    return BadInput(f"unknown {what} {name}; {suggestion(name, known)}")


def family_module(name: object) -> ModuleType:
    if name not in registry.names(FAMILIES):
        raise unknown("family", name, registry.names(FAMILIES))
    return registry.module(FAMILIES, str(name))


def number(what: str, value: Any, domain: Domain = "real") -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        x = float(value)
        if domain == "real" or (x > 0 if domain == "positive" else 0 <= x <= 1):
            return x
    raise BadInput(f"{what} must be {_EXPECTED[domain]}, not {value!r}")


class Spec:
    """Checked access to the parameters of `owner`."""

    def __init__(self, owner: str, values: Any) -> None:
        if not isinstance(values, Mapping):
            raise BadInput(f"{owner} must be a mapping of names to values, not {values!r}")
        self.owner = owner
        self.values = dict(values)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def allow(self, *names: str) -> None:
        for name in self.values:
            if name not in names:
                raise unknown(f"{self.owner} parameter", name, names)

    def without(self, name: str) -> "Spec":
        return Spec(self.owner, {key: value for key, value in self.values.items() if key != name})

    def either(self, *names: str) -> str:
        """Which of several alternative parameters is given."""
        given = [name for name in names if name in self.values]
        if len(given) != 1:
            raise BadInput(f"{self.owner} needs exactly one of {' and '.join(names)}")
        return given[0]

    def number(self, name: str, domain: Domain = "real", default: float | None = None) -> float:
        if name not in self.values and default is None:
            raise BadInput(f"{self.owner} needs {name}, {_EXPECTED[domain]}")
        return number(f"{name} of {self.owner}", self.values.get(name, default), domain)

    def flag(self, name: str) -> bool:
        value = self.values.get(name, False)
        if not isinstance(value, bool):
            raise BadInput(f"{name} of {self.owner} must be true or false, not {value!r}")
        return value

    def items(self, name: str) -> list[Any]:
        value = self.values.get(name)
        if not isinstance(value, Sequence | np.ndarray) or isinstance(value, str) or len(value) == 0:
            raise BadInput(f"{self.owner} needs {name}, a list that is not empty")
        return list(value)

    def interval(self, low: float | None = None, high: float | None = None) -> tuple[float, float]:
        ends = self.number("low", default=low), self.number("high", default=high)
        if ends[0] >= ends[1]:
            raise BadInput(f"low of {self.owner} must be below high, but they are {ends[0]:g} and {ends[1]:g}")
        return ends


def distribution(spec: Any) -> Distribution:
    """The distribution that a mapping such as {family: gamma, shape: 2, scale: 3} describes, or one of SciPy's."""
    if frozen.is_scipy(spec):
        return frozen.wrapped(spec)
    values = Spec("a distribution", spec).values
    if "family" not in values:
        raise BadInput(f"a distribution needs a family; choose from {', '.join(registry.names(FAMILIES))}")
    family = values.pop("family")
    if family == frozen.PREFIX:
        raise BadInput("a SciPy object with no name in scipy.stats cannot be made again from keys; give a named one")
    if str(family).startswith(f"{frozen.PREFIX}."):
        return frozen.from_keys(family, {name: number(f"{name} of {family}", value) for name, value in values.items()})
    return family_module(family).build(Spec(family, values))
