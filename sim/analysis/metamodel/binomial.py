"""The exact binomial tests behind Tables 1-4 of Kleijnen, Feelders and Cheng (1998)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlog1py, xlogy


@dataclass(frozen=True)
class Comparison:
    """Two tests applied to the same data sets.

    `table[b][f]` counts the bootstrap's decision b against the F test's f, with 0 to accept and 1 to reject.
    `f_p_value` and `bootstrap_p_value` test that a rejection rate is alpha; `p_value`, that the two are equal.
    """

    table: tuple[tuple[int, int], tuple[int, int]]
    f_rate: float
    bootstrap_rate: float
    f_p_value: float
    bootstrap_p_value: float
    p_value: float


def binomial_p_value(successes: int, trials: int, probability: float) -> float:
    """The two-sided exact p-value: the probability of all counts no likelier than the one observed."""
    k = np.arange(trials + 1)
    log_mass = xlogy(k, probability) + xlog1py(trials - k, -probability) - gammaln(k + 1) - gammaln(trials - k + 1)
    log_mass += gammaln(trials + 1)
    return min(float(np.exp(log_mass[log_mass <= log_mass[successes] + 1e-7]).sum()), 1.0)


def compare_tests(rejected_by_f: ArrayLike, rejected_by_bootstrap: ArrayLike, alpha: float) -> Comparison:
    """Tabulate the decisions. If the rates are equal, each disagreement goes either way with probability 1/2."""
    cells = 2 * np.asarray(rejected_by_bootstrap, dtype=bool) + np.asarray(rejected_by_f, dtype=bool)
    neither, only_f, only_bootstrap, both = np.bincount(cells, minlength=4).tolist()
    return Comparison(
        table=((neither, only_f), (only_bootstrap, both)),
        f_rate=(only_f + both) / cells.size,
        bootstrap_rate=(only_bootstrap + both) / cells.size,
        f_p_value=binomial_p_value(only_f + both, cells.size, alpha),
        bootstrap_p_value=binomial_p_value(only_bootstrap + both, cells.size, alpha),
        p_value=binomial_p_value(only_f, only_f + only_bootstrap, 0.5),
    )
