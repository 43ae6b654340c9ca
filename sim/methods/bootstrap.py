"""The parametric bootstrap with a percentile interval (Zouaoui and Wilson 2001, section 3).

The estimate is the classical one. The variance of a mean of m runs is V_par + V_sto / m, so V_sto / m is taken from
S_B^2, where equation 9 takes V_sto.
"""

from dataclasses import dataclass, replace
from typing import Literal

from sim.analysis.components import components
from sim.analysis.intervals import successful
from sim.context import Context
from sim.methods import _arms
from sim.methods._estimates import percentiles
from sim.protocol import Procedure, Variance

SAME_RUNS = ("family", "variance")


@dataclass(frozen=True)
class Options:
    family: str | None
    variance: Literal["pooled", "original"]


def procedure(context: Context, options: Options) -> Procedure:
    chosen = context.chosen(options.family)
    refits = {name: candidate.refit for name, candidate in chosen.items()}
    request = _arms.sampled(context, "bootstrap", _arms.label(chosen), refits, context.draws - bool(context.budget))
    original, resampled = yield [_arms.fitted(context, chosen, context.reps), request]
    estimates = {}
    for output, y in resampled.items():
        values, parts = successful(original[output]), components(y, context.common)
        own, count = float(values.var(ddof=1)), len(parts.means)
        stochastic = {"original": own, "pooled": (own + count * parts.within) / (count + 1)}
        blur = parts.noise / parts.within if parts.within else 0.0
        parameter = {name: parts.total - blur * value for name, value in stochastic.items()}
        estimates[output] = replace(
            percentiles(request, y, context.level),
            estimate=float(values.mean()),
            variance=Variance(0.0, max(parameter[options.variance], 0.0), stochastic[options.variance]),
            details={"parameter_variance": parameter, "stochastic_variance": stochastic},
        )
    return estimates
