"""Independent values from one distribution."""

from dataclasses import dataclass, replace
from typing import Any

from numpy.random import Generator

from sim.arrays import Floats
from sim.inputs.base import Distribution
from sim.inputs.contract import Evidence, InputDraw, Packed, RngFor
from sim.inputs.description import describe
from sim.inputs.empirical import edf
from sim.inputs.fitting import SampleFit, fit
from sim.inputs.options import FitOptions
from sim.inputs.recording import PLAIN, Recording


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
        return self.data

    @property
    def typical(self) -> Distribution:
        return edf(self.data, "a", "step")

    def like(self, truth: Distribution, rng_for: RngFor) -> "Observed":
        training = None if self.training is None else truth.sample(rng_for("training"), len(self.training))
        data = truth.sample(rng_for("data"), len(self.data))
        return replace(self, data=data, training=training, options=replace(self.options, resolution=None))

    def fit(self, rng_for: RngFor) -> SampleFit:
        return fit(self.data, self.options, rng_for, self.training)

    def describe(self, fit: SampleFit, rng: Generator) -> dict[str, Any]:
        return describe(self.data, fit, rng)

    def packed(self) -> Packed:
        return Packed(self.data, self.training, self.recording.details())
