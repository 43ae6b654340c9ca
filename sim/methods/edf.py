"""Empirical input distributions, resampled for each run (Barton and Schruben 2001, section 4)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.random import Generator

from sim.analysis.components import draw_means
from sim.context import Context
from sim.errors import NoEstimate
from sim.inputs import Distribution, edf, randomised_edf
from sim.inputs.empirical import Interpolation, Positions
from sim.methods import _arms
from sim.methods._estimates import conditional, percentiles, student
from sim.protocol import Procedure


@dataclass(frozen=True)
class Options:
    resampling: Literal["none", "split", "fresh", "bootstrap", "uniform"]
    positions: Positions
    interpolation: Interpolation


def procedure(context: Context, options: Options) -> Procedure:
    scheme = options.resampling
    count = 1 if scheme == "none" else context.draws

    def make(name: str, r: int, rng: Generator) -> Distribution:
        data, source = context.values(name), context.observed[name].source
        if scheme == "uniform":
            return randomised_edf(data, rng, options.interpolation)
        if scheme == "bootstrap":
            data = data[rng.integers(len(data), size=len(data))]
        elif scheme == "split":
            # Subsets are picked at random, since a file may be sorted.
            data = np.array_split(context.rng("split", name).permutation(data), count)[r]
        elif scheme == "fresh" and source is not None:
            data = source.open(rng, False).draw(len(data))
        return edf(data, options.positions, options.interpolation)

    for name, seen in context.observed.items():
        if scheme == "split" and len(context.values(name)) < 2 * count:
            raise NoEstimate(
                f"{len(context.values(name))} values of {name} are too few for {count} subsets; "
                f"lower method.{context.method}.draws"
            )
        if scheme == "fresh" and seen.source is None:
            raise NoEstimate(f"fresh data on {name} can be had only where they are generated; use edf_split")
    request = _arms.resampled(context, f"edf/{count}" if scheme == "split" else "edf", make, count)
    if scheme == "none":
        (runs,) = yield [replace(request, reps=context.budget or context.reps)]
        return {output: conditional(y, context.level) for output, y in runs.items()}
    (runs,) = yield [request]
    if scheme in ("split", "fresh"):
        return {output: student(draw_means(y), context.level) for output, y in runs.items()}
    return {output: percentiles(request, y, context.level) for output, y in runs.items()}
