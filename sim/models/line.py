"""Single-server stations in series, where a stage may fork into two."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.errors import BadInput
from sim.jit import jit
from sim.models import BuiltIn, _checks

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean flow time of the first `jobs` jobs through an empty line, served at each station in order of arrival.

    A stage is the name of its service time. Or it is [route, first, second]: two stations side by side, of which a job
    takes the second if its value of the input `route` is above 0.
    """

    stages: list[str | list[str]]
    jobs: int

    def __post_init__(self) -> None:
        _checks.at_least("jobs", self.jobs, 1)
        if not self.stages or any(not isinstance(stage, str) and len(stage) != 3 for stage in self.stages):
            raise BadInput("params.stages must list stages, each the name of an input or [route, first, second]")

    def inputs(self) -> tuple[str, ...]:
        names = [name for stage in self.stages for name in ([stage] if isinstance(stage, str) else stage)]
        return tuple(dict.fromkeys(["interarrival", *names]))

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        times = inputs["interarrival"].draw(self.jobs).cumsum()
        arrived = times.sum()
        for stage in self.stages:
            if isinstance(stage, str):
                _serve(times, inputs[stage].draw(self.jobs))
                continue
            route, *stations = (inputs[name] for name in stage)
            second = route.draw(self.jobs) > 0
            branches = [times[~second], times[second]]
            for branch, station in zip(branches, stations, strict=True):
                _serve(branch, station.draw(len(branch)))
            times = np.sort(np.concatenate(branches))
        return {"flow_time": float(times.sum() - arrived) / self.jobs}

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        _checks.never_negative(inputs, self.inputs())
        return []


@jit
def _serve(times: Floats, services: Floats) -> None:
    """Replace ascending times of arrival by those of departure."""
    free = 0.0
    for n in range(times.size):
        free = times[n] = max(free, times[n]) + services[n]
