"""The shrinkage bootstrap (Song, Lam and Barton, INFORMS Journal on Computing, doi 10.1287/ijoc.2022.0044).

Each input's data are resampled with replacement. The resamples' means are moved towards their grand mean by the
fraction c that simulation noise accounts for, and the interval is their percentiles.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sim.analysis.components import components
from sim.analysis.intervals import percentile
from sim.analysis.shrinking import shrinkage_factor
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.inputs import Distribution, edf
from sim.methods import _arms
from sim.protocol import Estimate, Procedure, Simulated

SAME_RUNS = ("confidence", "resamples")


@dataclass(frozen=True)
class Options:
    confidence: float | None
    resamples: int

    def __post_init__(self) -> None:
        if self.resamples < 20 or (self.confidence is not None and not 0.5 <= self.confidence < 1):
            raise BadInput("resamples must be at least 20, and confidence null or from 0.5 to below 1")


def procedure(context: Context, options: Options) -> Procedure:
    if context.reps < 2:
        raise NoEstimate("shrinkage needs the variance within each resample; set reps to 2 or more")

    def resample(name: str, r: int, rng: Generator) -> Distribution:
        data = context.values(name)
        return edf(data[rng.integers(len(data), size=len(data))], "a", "step")

    request = _arms.resampled(context, "edf", resample, context.draws)
    (runs,) = yield [request]
    estimates = {}
    for output, y in runs.items():
        parts = components(y)
        c = shrinkage_factor(y, context.rng("shrinkage", output), options.resamples, options.confidence)
        limits = percentile(c * parts.mean + (1 - c) * parts.means, context.level)
        simulated = Simulated([request], y, np.ones(len(y)), max((1 - c) ** 2 * parts.total - parts.between, 0.0))
        estimates[output] = Estimate(parts.mean, *limits, parts.variance, {"shrinkage": c}, simulated=simulated)
    return estimates
