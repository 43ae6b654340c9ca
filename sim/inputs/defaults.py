"""The families that are tried when the user names none: a few at first, and more if none of those fits."""

import numpy as np
from scipy import special

from sim.arrays import Floats
from sim.inputs.candidate import SIGNIFICANCE, Parametric, best_p_value
from sim.inputs.stamps import Durations
from sim.inputs.weighing import Weighing

COUNTS = ["poisson", "geometric", "negative_binomial"]
POSITIVE = ["exponential", "gamma", "weibull", "lognormal", "normal"]

_LARGEST_COUNT = 20
_LONG_TAILED = ["loglogistic", "lomax"]
_ZERO_INFLATED = [f"zero_inflated_{family}" for family in [*POSITIVE, "loglogistic"]]
_ZERO_INFLATED_COUNTS = ["zero_inflated_poisson", "zero_inflated_negative_binomial"]
_FLEXIBLE = [
    ["shifted_exponential", "shifted_gamma", "shifted_weibull", "shifted_lognormal"],
    ["lognormal_mixture", "johnson_su", "johnson_sb"],
    ["bezier"],
]
_CLEAR_REJECTION = 0.005  # a flexible family would fit the chance features that cause a milder one
_FEWEST_FOR_FLEXIBLE = 10  # distinct values
_TOO_MANY_ZEROS = 0.01
_STEEPEST_POWER = 0.7  # near zero, a distribution function is taken to rise no faster than x to this power
_NEIGHBOURS = 10


def look_like_counts(ordered: Floats) -> bool:
    return bool(ordered[0] >= 0 and ordered[-1] <= _LARGEST_COUNT and (ordered == np.rint(ordered)).all())


def first_families(ordered: Floats, counts: bool, censored: bool) -> list[str]:
    """The default candidates. `ordered` holds the values that ended, and `counts` says whether they are counts."""
    if counts and ordered[-1] <= 1:
        return ["bernoulli"]
    if ordered[0] == ordered[-1] and len(ordered) > 1 and not censored:
        return ["empirical"]
    if counts:
        return COUNTS
    return ["normal"] if ordered[0] < 0 else POSITIVE


def chance_of_zeros(candidate: Parametric) -> float:
    """The chance that rounding would give as many zeros as there are, if the continuous candidate were true."""
    sample, ordered = candidate.likelihood.sample, candidate.ordered
    if ordered[0] != 0 or not 0 < sample.zeros < sample.ended.n:
        return 1.0
    # A grid that was not found is no coarser than the least difference between two values.
    step = sample.step or np.diff(np.unique(ordered)).min()
    expected = sample.n * sample.recorded_cdf(candidate.mle, np.array([step / 2]))[0]
    return float(special.pdtrc(sample.zeros - 1, expected))


def _zeros_outnumber_neighbours(candidate: Parametric) -> bool:
    """Whether a fine grid has far more values at zero than just above it. A gamma can bend to hide that."""
    sample = candidate.likelihood.sample
    fine = sample.step and sample.points.size and not isinstance(sample, Durations)
    if not (fine and candidate.ordered[0] == 0 and sample.zeros):
        return False
    values, counts = sample.ended.flat.points, sample.ended.flat.weights.cumsum()
    enough = (counts >= min(sample.zeros + _NEIGHBOURS, counts[-1])) & (values >= min(4 * sample.step, values[-1]))
    last = enough.argmax()
    share = (sample.step / (2 * values[last] + sample.step)) ** _STEEPEST_POWER
    return bool(special.bdtrc(sample.zeros - 1, round(counts[last]), share) < _TOO_MANY_ZEROS)


def _zeros_are_a_mass(best: Parametric) -> bool:
    return not best.mle.discrete and (chance_of_zeros(best) < _TOO_MANY_ZEROS or _zeros_outnumber_neighbours(best))


def fall_short(candidates: list[Parametric]) -> bool:
    """Whether the default candidates leave something to explain."""
    return best_p_value(candidates, enough=SIGNIFICANCE) < SIGNIFICANCE or _zeros_are_a_mass(candidates[0])


def widened(weighing: Weighing, candidates: list[Parametric]) -> list[Parametric]:
    """The default `candidates`, weighed with the first group of other families in which some pass the test of fit."""
    best = candidates[0]
    defaults = families = [one.family for one in candidates]
    zeros = best.ordered[0] == 0 and best.likelihood.sample.zeros > 0
    if best.mle.discrete:
        groups = [_ZERO_INFLATED_COUNTS] if zeros else []
    elif _zeros_are_a_mass(best) and (inflated := [name for name in _ZERO_INFLATED if weighing.candidate(name)]):
        # Without a grid, a family that has no mass at zero could only take the zeros for small values.
        families = families + inflated if weighing.rounding.step else inflated
        groups = [_LONG_TAILED] if weighing.rounding.step else []
        candidates = weighing.weighed(families) or weighing.weighed(defaults)
    else:
        groups = [_LONG_TAILED + _ZERO_INFLATED if zeros else _LONG_TAILED]
        if best_p_value(candidates) < _CLEAR_REJECTION and len(np.unique(best.ordered)) >= _FEWEST_FOR_FLEXIBLE:
            groups += _FLEXIBLE
    for group in groups:
        if best_p_value(candidates, enough=SIGNIFICANCE) >= SIGNIFICANCE:
            break
        passing = [one.family for one in map(weighing.candidate, group) if one and one.fit_p_value >= SIGNIFICANCE]
        families = families + passing
        candidates = weighing.weighed(families)
    return candidates
