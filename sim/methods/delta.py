"""The delta method (Cheng and Holland 1997; Zouaoui 2001, section 3.2).

V_par = g' V g, with g from forward differences under common random numbers and V the inverse observed information.
The interval is mean +- z sqrt(V_par + V_sto / m). Equation 3.16 divides V_par by m as well, which is wrong.

Parameters are on their unbounded scale, where a logarithm's size depends on the unit of measurement. So a step is a
fraction of the standard error that one observation would give. For an exponential, that is a fraction of the rate.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtri

from sim.analysis.intervals import successful
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods import _arms
from sim.protocol import Draw, Estimate, Procedure, Request, Variance

SAME_RUNS = ("family",)


@dataclass(frozen=True)
class Options:
    family: str | None
    step: float

    def __post_init__(self) -> None:
        if not 0 < self.step < 1:
            raise BadInput(f"step is a fraction of each parameter's scale, between 0 and 1, not {self.step}")


def procedure(context: Context, options: Options) -> Procedure:
    chosen = dict(sorted(context.chosen(options.family).items()))
    if not chosen:
        raise NoEstimate("the delta method needs an input that is fitted to data; use classical")
    centre = {name: candidate.mle for name, candidate in chosen.items()}
    draws, steps = [Draw(centre)], []
    for name, candidate in chosen.items():
        scales = np.sqrt((context.observed[name].size or 1) * np.diag(candidate.covariance))
        for move in np.diag(options.step * scales):
            draws.append(Draw(centre | {name: candidate.at(candidate.theta + move)}))
            steps.append(move.sum())
    reps = max(context.budget // len(draws), 2) if context.budget else context.reps
    (runs,) = yield [Request(context.method, _arms.label(chosen), draws.__getitem__, len(draws), reps, common=True)]
    covariance = block_diag(*(candidate.covariance for candidate in chosen.values()))
    estimates = {}
    for output, y in runs.items():
        values = successful(y[0])
        gradient = np.array([successful(row - y[0]).mean() for row in y[1:]]) / steps
        variance = Variance(0.0, float(gradient @ covariance @ gradient), float(values.var(ddof=1)))
        half = float(ndtri((1 + context.level) / 2) * np.sqrt(variance.parameter + variance.stochastic / len(values)))
        mean = float(values.mean())
        estimates[output] = Estimate(mean, mean - half, mean + half, variance, {"gradient": gradient.tolist()})
    return estimates
