import numpy as np
import pytest
from scipy import stats

from sim.analysis.components import components
from sim.errors import NoEstimate
from sim.streams import generator


def test_balanced_components_are_those_of_the_analysis_of_variance():
    rng = generator(0, "anova")
    y = rng.normal(0, 2, (12, 1)) + rng.normal(size=(12, 5))
    parts = components(y)
    assert parts.within == pytest.approx(y.var(axis=1, ddof=1).mean())
    assert 1 + 5 * parts.between / parts.within == pytest.approx(stats.f_oneway(*y).statistic)
    assert (parts.mean, parts.within_df) == (pytest.approx(y.mean()), 48)


def test_components_are_unbiased_when_runs_fail_at_random():
    rng = generator(0, "failures")
    ys = rng.normal(0, 2, (1000, 20, 1)) + rng.normal(0, 3, (1000, 20, 4))
    ys[rng.random(ys.shape) < 0.3] = np.nan
    found = [(parts.total - parts.noise, parts.within) for parts in map(components, ys)]
    assert (stats.ttest_1samp(found, [[4, 9]]).pvalue > 1e-3).all()


def test_common_random_numbers_blur_only_by_the_interaction():
    rng = generator(0, "common")
    ys = rng.normal(0, 2, (1000, 10, 1)) + rng.normal(0, 5, (1000, 1, 4)) + rng.normal(0, 1, (1000, 10, 4))
    found = [(parts.between, parts.noise, parts.within) for parts in (components(y, common=True) for y in ys)]
    assert (stats.ttest_1samp(found, [[4, 1 / 4, 26]]).pvalue > 1e-3).all()


def test_degenerate_designs():
    assert components(np.array([[0.0, 2.0], [2.0, 0.0]])).variance.parameter == 0
    assert components(np.array([[1.0], [2.0]])).variance is None
    with pytest.raises(NoEstimate, match="fewer than 2 draws"):
        components(np.array([[1.0, 2.0], [np.nan, np.nan]]))
