"""The ways from responses to an estimate that several methods share."""

import numpy as np

from sim.analysis.components import components
from sim.analysis.intervals import percentile, successful, t_interval
from sim.arrays import Floats
from sim.protocol import Estimate, Request, Simulated, Variance


def student(y: Floats, level: float) -> Estimate:
    """The mean of independent values with its t interval."""
    values = successful(y)
    return Estimate(float(values.mean()), *t_interval(values, level))


def conditional(y: Floats, level: float) -> Estimate:
    """The t interval from runs of one input model, which takes that model as exact."""
    values = successful(y)
    variance = Variance(0.0, 0.0, float(values.var(ddof=1)))
    return Estimate(float(values.mean()), *t_interval(values, level), variance, target="response of the fitted model")


def percentiles(request: Request, y: Floats, level: float) -> Estimate:
    """The grand mean, with percentiles of the draws' means."""
    parts = components(y, request.common)
    simulated = Simulated([request], y, np.ones(len(y)), parts.noise)
    return Estimate(parts.mean, *percentile(parts.means, level), parts.variance, simulated=simulated)
