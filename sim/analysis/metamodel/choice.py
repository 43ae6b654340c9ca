"""Which case and which test suit a set of runs."""

import math
from collections.abc import Sequence

import numpy as np

from sim.analysis.metamodel.fitting import Case
from sim.analysis.metamodel.validation import Validation
from sim.arrays import Floats

_RUNS_FOR_A_VARIANCE = 5
_RUNS_FOR_THE_BOOTSTRAP = 10


def correlated(runs: Sequence[Floats]) -> bool:
    """Whether equally many runs at each point show the positive correlation of common random numbers.

    For independent points the mean of the p pairwise correlations has mean 0 and variance 1 / (p (m - 1)).
    The threshold is three standard deviations.
    """
    varying = [values for values in runs if np.ptp(values) > 0]
    if len(varying) < 2:
        return False
    pairs = np.asarray(np.corrcoef(varying))[np.triu_indices(len(varying), 1)]
    return bool(pairs.mean() * math.sqrt(pairs.size * (varying[0].size - 1)) > 3)


def choose_case(runs: Sequence[Floats], *, paired: bool, common: bool | None) -> tuple[Case, str]:
    """The case and the reason for it. `common` is what is known of the random numbers; None leaves it to the runs."""
    if common:
        return "common", "the points share their random numbers"
    if common is None and paired and correlated(runs):
        return "common", "the points' runs are correlated, as under common random numbers"
    if min(values.size for values in runs) < _RUNS_FOR_A_VARIANCE:
        return "pooled", f"a point has fewer than {_RUNS_FOR_A_VARIANCE} runs, too few for a variance of its own"
    if min(np.ptp(values) for values in runs) == 0:
        return "pooled", "the response does not vary at some point"
    return "unequal", "the runs are taken as independent, and each point has enough for its own variance"


def prefer_bootstrap(fit: Validation, runs: Sequence[Floats], case: Case) -> bool:
    """Whether the bootstrap, which does not assume normal runs, has enough distinct ones to keep its power."""
    counts = [values.size for values in runs]
    available = {"pooled": sum(counts) - len(counts), "unequal": min(counts), "common": counts[0] / fit.df[0]}[case]
    return available >= _RUNS_FOR_THE_BOOTSTRAP and fit.degenerate <= fit.alpha / 10
