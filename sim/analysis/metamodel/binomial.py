"""The exact binomial tests behind Tables 1-4 of Kleijnen, Feelders and Cheng (1998)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest


@dataclass(frozen=True)
class Comparison:
    """`f_p_value` and `bootstrap_p_value` test that a rejection rate is alpha; `p_value`, that the two are equal."""

    f_p_value: float
    bootstrap_p_value: float
    p_value: float


def compare_tests(rejected_by_f: ArrayLike, rejected_by_bootstrap: ArrayLike, alpha: float) -> Comparison:
    """For two tests of the same data sets. With equal rates, each disagreement goes either way with probability 1/2."""
    cells = 2 * np.asarray(rejected_by_bootstrap, dtype=bool) + np.asarray(rejected_by_f, dtype=bool)
    _, only_f, only_bootstrap, both = np.bincount(cells, minlength=4).tolist()
    return Comparison(
        binomtest(only_f + both, cells.size, alpha).pvalue,
        binomtest(only_bootstrap + both, cells.size, alpha).pvalue,
        binomtest(only_f, only_f + only_bootstrap).pvalue if only_f + only_bootstrap else 1.0,
    )
