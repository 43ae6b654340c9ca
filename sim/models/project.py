"""A project that ends when the last of its parallel tasks does."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import Floats
from sim.jit import jit
from sim.models import BuiltIn, _checks, _quadrature

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean over `samples` projects of the longest of `tasks` independent durations."""

    tasks: int
    samples: int

    def __post_init__(self) -> None:
        _checks.at_least("tasks", self.tasks, 1)
        _checks.at_least("samples", self.samples, 1)

    def inputs(self) -> tuple[str, ...]:
        return ("duration",)

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        return {"makespan": _mean_longest(inputs["duration"].draw(self.samples * self.tasks), self.tasks)}

    def truth(self, inputs: Mapping[str, Distribution]) -> dict[str, float]:
        """With c the median and S = 1 - F, the mean of the longest of k is

            c + k (E X - c) + int_{x<c} (k F - F^k) dx - int_{x>c} (k S - 1 + F^k) dx.

        The exact mean carries the upper tail, and the last integrand falls as S^2, so a heavy tail loses nothing.
        """
        _checks.independent(inputs)
        duration, k = inputs["duration"], self.tasks
        median = float(duration.ppf(np.array([0.5]))[0])
        below = _quadrature.over_cdf(lambda f: k * f - f**k, duration, -math.inf, median)
        above = _quadrature.over_cdf(lambda f: k * (1 - f) + np.expm1(k * np.log(f)), duration, median, math.inf)
        return {"makespan": median + k * (duration.mean - median) + below - above}


@jit
def _mean_longest(durations: Floats, tasks: int) -> float:
    total = 0.0
    for first in range(0, durations.size, tasks):
        longest = durations[first]
        for n in range(first + 1, first + tasks):
            longest = max(longest, durations[n])
        total += longest
    return total * tasks / durations.size
