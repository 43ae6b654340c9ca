"""Checks of params and inputs that several models share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from sim.errors import BadInput
from sim.inputs import Distribution


def finite(name: str, value: float) -> None:
    if not math.isfinite(value):
        raise BadInput(f"params.{name} is {value}: set it to a finite number")


def at_least(name: str, value: float, lowest: float) -> None:
    finite(name, value)
    if value < lowest:
        raise BadInput(f"params.{name} is {value}: set it to {lowest} or more")


def positive(name: str, value: float) -> None:
    finite(name, value)
    if value <= 0:
        raise BadInput(f"params.{name} is {value}: set it above 0")


def never_negative(inputs: Mapping[str, Distribution], names: Iterable[str]) -> None:
    for name in names:
        if inputs[name].lowest < 0:
            raise BadInput(
                f"input {name} can be negative ({inputs[name].family}): "
                "use a family such as gamma or lognormal, and data with no negative values"
            )


def independent(inputs: Mapping[str, object]) -> None:
    """Refuse a formula to inputs whose values are not independent draws from one distribution."""
    for name, given in inputs.items():
        if not isinstance(given, Distribution):
            raise BadInput(f"the model's formula needs independent values of {name}: set truth to a number or simulate")
