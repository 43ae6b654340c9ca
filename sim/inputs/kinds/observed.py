"""Independent values from one distribution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import NoEstimate
from sim.inputs import censoring, stamps, unkind
from sim.inputs.base import Distribution
from sim.inputs.contract import Evidence, InputDraw, Packed, RngFor
from sim.inputs.description import describe
from sim.inputs.empirical import edf
from sim.inputs.fitting import fit, is_ordinary, may_widen
from sim.inputs.options import FitOptions
from sim.inputs.recording import PLAIN, Recording
from sim.inputs.rounding import rounding_of
from sim.inputs.sample_fit import SampleFit


def definition_of(options: FitOptions) -> int:
    """The definition of generated values. Some of many samples will call for the wider families, if they may."""
    return 2 if may_widen(options) else 1


@dataclass(frozen=True)
class Observed(Evidence):
    """The values in the order in which they were recorded. `training` is an earlier sample that makes the prior."""

    data: Floats
    options: FitOptions
    training: Floats | None = None
    source: InputDraw | None = None
    recording: Recording = PLAIN

    @property
    def size(self) -> int:
        return len(self.data)

    @property
    def values(self) -> Floats:
        if self.recording.censored is not None:
            raise NoEstimate("it resamples raw values, and would take the censored ones as ended; use auto")
        return self.data

    @property
    def definition(self) -> int:
        return 1 if self._is_ordinary else 2

    @cached_property
    def _is_ordinary(self) -> bool:
        return is_ordinary(self.data, self.options, lambda _: np.random.default_rng(0), self.training, self.recording)

    @property
    def typical(self) -> Distribution:
        return edf(self.data, "a", "step")

    def truths(self, fit: SampleFit) -> dict[str, InputDraw]:
        """The best fit, and for values with no upper limit, the less kind truths."""
        found = super().truths(fit)
        if not fit.open_ended:
            return found
        values = fit.completed
        shape = unkind.own_shape(values, fit.best.mle.discrete and bool(np.all(values % 1 == 0)))
        fitted = shape if fit.best.family == "empirical" else fit.best.mle
        return found | unkind.truths(fitted, shape, len(values))

    def like(self, truth: Distribution, rng_for: RngFor) -> "Observed":
        """As many values, censored and rounded as these are."""
        training = None if self.training is None else truth.sample(rng_for("training"), len(self.training))
        data = truth.sample(rng_for("data"), len(self.data))
        censored, recording = self.recording.censored, replace(self.recording, rows=None, groups=None)
        ended = self.data[self.recording.ended(len(data))]
        rounding, rng = rounding_of(np.sort(ended), recording, self.options.resolution), rng_for("recording")
        if censored is not None:
            limits = censoring.limits(self.data, censored, np.ones(len(data)), rng, data.shape)
            data, censored = np.minimum(data, limits), data > limits
        if rounding.of_stamps:
            data = stamps.between(data, rounding.step, rng, successive=rounding.form != "durations")
        elif rounding.step:
            data = np.round(data / rounding.step) * rounding.step
        return replace(self, data=data, training=training, recording=replace(recording, censored=censored))

    def fit(self, rng_for: RngFor) -> SampleFit:
        return fit(self.data, self.options, rng_for, self.training, self.recording)

    def describe(self, fit: SampleFit, rng: Generator) -> dict[str, Any]:
        return describe(self.data, fit, rng)

    def packed(self) -> Packed:
        return Packed(self.data, self.training, self.recording.details())
