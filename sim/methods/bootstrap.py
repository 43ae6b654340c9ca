"""The parametric bootstrap with a percentile interval (Zouaoui and Wilson 2001, section 3).

The estimate is the classical one. The variance of a mean of m runs is V_par + V_sto / m, so V_sto / m is taken from
S_B^2, where equation 9 takes V_sto.
"""

from dataclasses import dataclass, replace
from typing import Literal

from sim.analysis.components import components
from sim.analysis.intervals import successful
from sim.case import Case
from sim.methods import _arms
from sim.methods._estimates import percentiles
from sim.protocol import Procedure, Variance

SAME_RUNS = ("family", "variance")


@dataclass(frozen=True)
class Options:
    family: str | None
    variance: Literal["pooled", "original"]


def procedure(case: Case, options: Options) -> Procedure:
    chosen = case.chosen(options.family)
    refits = {name: candidate.refit for name, candidate in chosen.items()}
    request = _arms.sampled(case, "bootstrap", _arms.label(chosen), refits, case.draws - bool(case.budget))
    original, resampled = yield [_arms.fitted(case, chosen, case.reps), request]
    estimates = {}
    for output, y in resampled.items():
        values, parts = successful(original[output]), components(y, case.common)
        own, count = float(values.var(ddof=1)), len(parts.means)
        stochastic = {"original": own, "pooled": (own + count * parts.within) / (count + 1)}
        blur = parts.noise / parts.within if parts.within else 0.0
        parameter = {name: parts.total - blur * value for name, value in stochastic.items()}
        estimates[output] = replace(
            percentiles(request, y, case.level),
            estimate=float(values.mean()),
            variance=Variance(0.0, max(parameter[options.variance], 0.0), stochastic[options.variance]),
            details={"parameter_variance": parameter, "stochastic_variance": stochastic},
        )
    return estimates
