"""What a method and the pipeline say to each other.

A method is a generator. Each `yield` is one round: it hands over the runs that it needs and receives their
responses. It returns an estimate for each output. The pipeline simulates only the runs that are not stored, so
driving the same generator again resumes, re-aggregates or replays a study.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sim.arrays import Floats
from sim.inputs import Distribution


@dataclass(frozen=True)
class Draw:
    """One thing to simulate: distributions for inputs, and changes to the model's params."""

    inputs: Mapping[str, Distribution] = field(default_factory=dict)
    params: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """The first `reps` runs of each of the first `draws` draws of an arm.

    An arm is named by (`method`, `model`), and methods that name the same arm share its runs. So within a
    macroreplication the name must determine `draw`, `common` and `reduce`.
    """

    method: str
    model: str
    draw: Callable[[int], Draw]
    draws: int
    reps: int
    common: bool = False
    reduce: Callable[[Any], Mapping[str, float]] | None = None


@dataclass(frozen=True)
class Variance:
    """The variance of one run's response, given the data, by source."""

    model: float
    parameter: float
    stochastic: float


@dataclass(frozen=True)
class Spread:
    """The draws behind an interval, from which advice is worked out.

    `noise` is the part of the interval's variance that is simulation error.
    """

    requests: list[Request]
    y: Floats
    weights: Floats
    noise: float


@dataclass(frozen=True)
class Estimate:
    """A method's answer for one output. Numbers in `details` are averaged over macroreplications."""

    estimate: float
    lower: float | None = None
    upper: float | None = None
    variance: Variance | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    target: str = "true response"
    spread: Spread | None = None


Responses = dict[str, Floats]
"""For each output, y[draw, rep], with NaN where a run failed."""

Estimates = dict[str, Estimate]
Procedure = Generator[list[Request], list[Responses], Estimates]
