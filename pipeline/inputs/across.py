"""Checks that look at the samples of all of a study's inputs together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from pipeline.inputs.given import Input, Measured

Given = TypeVar("Given", bound=Input)


def checked(inputs: Mapping[str, Given]) -> dict[str, Given]:
    """`inputs` without their samples, which the workers do not need."""
    found = dict(inputs)
    for name, given in inputs.items():
        if isinstance(given, Measured):
            found[name] = replace(given, sample=None)  # type: ignore[assignment]
    return found
