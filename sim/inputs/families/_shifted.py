"""A positive family moved along the axis."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.families._bounded import BoundedLikelihood
from sim.inputs.sample import Sample
from sim.inputs.spec import Spec


class Shifted(Distribution):
    def __init__(self, base: Distribution, shift: float) -> None:
        self.base = base
        self.shift = shift

    @property
    def family(self) -> str:
        return f"shifted_{self.base.family}"

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self.base.parameters, "shift": self.shift}

    @property
    def lowest(self) -> float:
        return self.shift

    @property
    def mean(self) -> float:
        return self.base.mean + self.shift

    @property
    def variance(self) -> float:
        return self.base.variance

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.base.sample(rng, size) + self.shift

    def sample_smoothly(self, rng: Generator, size: int) -> Floats:
        return self.base.sample_smoothly(rng, size) + self.shift

    def _cdf(self, x: Floats) -> Floats:
        return self.base._cdf(x - self.shift)

    def _logsf(self, x: Floats) -> Floats:
        return self.base._logsf(x - self.shift)

    def _ppf(self, u: Floats) -> Floats:
        return self.base._ppf(u) + self.shift

    def _logpdf(self, x: Floats) -> Floats:
        return self.base._logpdf(x - self.shift)


def shifted(spec: Spec, build: Callable[[Spec], Distribution]) -> Shifted:
    """The distribution of `spec`, whose parameters other than `shift` are for `build`."""
    shift = spec.number("shift")
    return Shifted(build(spec.without("shift")), shift)


class ShiftedLikelihood(BoundedLikelihood):
    """theta is the base family's, measured from its moment estimate at that shift, and then the shift's place.

    Measuring so straightens the ridge along which shift and shape trade off, and has a Jacobian of 1.
    A density may be infinite at the shift, so the least value counts as an interval (Cheng and Iles 1987).
    """

    base: ClassVar[Any]
    needs = 4

    def __init__(self, sample: Sample, prior: Any, positive: bool) -> None:
        x = sample.points
        if self.needs > 2 and x.size and x[0] < x[-1] and not (sample.low < x[0]).any():
            width = sample.step or x[x > x[0]][0] - x[0]
            sample = sample.with_intervals(x == x[0], width, 0.0 if sample.step else width / 2)
        super().__init__(sample, prior, positive)
        self._base = self.base(sample, prior, positive)

    @classmethod
    def read_prior(cls, spec: Spec) -> Any:
        return cls.base.read_prior(spec)

    @property
    def proper(self) -> bool:
        return False

    @cached_property
    def inner(self) -> tuple[float, float]:
        low, high = super().inner
        if not self.sample.step and self.sample.counts.size and self.sample.low[0] != -low:
            low = float(self.sample.low[0])
        return low, high

    def make(self, *arguments: Any) -> Shifted:
        return Shifted(self.base.make(*arguments[:-1]), arguments[-1])

    def _base_theta(self, *theta: Floats) -> list[Floats]:
        centres = self.base.from_moments(self.sample.mean - self.lower(theta[-1]), self.sample.sd)
        return [centre + offset for centre, offset in zip(centres, theta, strict=False)]

    def natural(self, *theta: Floats) -> tuple[Floats, ...]:
        return *self._base.natural(*self._base_theta(*theta)), self.lower(theta[-1])

    @cached_property
    def start(self) -> Floats:
        trials = np.zeros((12, len(self.base.coordinates) + 1))
        trials[:, -1] = [self.place(gap) for gap in self.sample.sd * np.geomspace(self.sample.n**-1.5, 5, 12)]
        return trials[self.log_posterior(trials).argmax()]

    @property
    def spread(self) -> Floats:
        return np.append(super().spread[:-1], 0.5)

    def log_prior(self, theta: Floats) -> Floats:
        return self._base.log_prior(np.column_stack(self._base_theta(*theta.T))) + self.log_lower_slope(theta[:, -1])
