"""What a method and the pipeline say to each other.

A method is a generator. Each `yield` is one round: it hands over the runs that it needs and receives their
responses. It returns an estimate for each output. The pipeline simulates only the runs that are not stored, so
driving the same generator again resumes, re-aggregates or replays a study.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sim.arrays import Floats
from sim.inputs import InputDraw


@dataclass(frozen=True)
class Draw:
    """One thing to simulate: a draw of each uncertain input, and changes to the model's params."""

    inputs: Mapping[str, InputDraw] = field(default_factory=dict)
    params: Mapping[str, Any] = field(default_factory=dict)


Tally = Callable[[Sequence[Draw], Mapping[str, Sequence[Floats]]], Floats]
"""Sums up runs' luck: from each one's draw, and the values that it took of each input, to a row of fixed length."""


@dataclass(frozen=True)
class Request:
    """The first `reps` runs of each of the first `draws` draws of an arm.

    An arm is an endless sequence of draws, named by (`method`, `arm`). Methods that name the same arm share its
    runs, so within a macroreplication the name must determine everything here but the two sizes and `scenario`.

    There are two ways to share random numbers. With `common`, rep j has the same ones in every draw, arm and system.
    With `paired`, draws stay independent of each other, and only the systems of a sweep share them. The scenarios of
    one study always do: `scenario` keeps their stored runs apart, and has no part in their random numbers.
    """

    method: str
    arm: str
    draw: Callable[[int], Draw]
    draws: int
    reps: int
    common: bool = False
    reduce: Callable[[Any], Mapping[str, float]] | None = None
    tally: Tally | None = None
    paired: bool = False
    scenario: str = ""


@dataclass(frozen=True)
class Variance:
    """The variance of one run's response, given the data, by source."""

    model: float
    parameter: float
    stochastic: float


@dataclass(frozen=True)
class Simulated:
    """The draws behind an interval, from which advice is worked out.

    `noise` is the part of the interval's variance that is simulation error.
    """

    requests: list[Request]
    y: Floats
    weights: Floats
    noise: float


@dataclass(frozen=True)
class Estimate:
    """A method's answer for one output. Numbers in `details` are averaged over macroreplications.

    `lower_se` and `upper_se` are the limits' simulation errors. `warnings` say what puts the answer in doubt.
    `quantiles` are equally probable values of the true response, in ascending order, from which the limits come.
    `plausible` has one such value for each simulated draw, so the same place in two outputs means the same inputs.
    """

    estimate: float
    lower: float | None = None
    upper: float | None = None
    variance: Variance | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    target: str = "true response"
    simulated: Simulated | None = None
    lower_se: float | None = None
    upper_se: float | None = None
    warnings: tuple[str, ...] = ()
    quantiles: Floats | None = None
    plausible: Floats | None = None


class Responses(dict[str, Floats]):
    """For each output, y[draw, rep], with NaN where a run failed. A request's tally gives `sums[draw, rep, :]`."""

    sums: Floats | None = None


Estimates = dict[str, Estimate]
Procedure = Generator[list[Request], list[Responses], Estimates]
