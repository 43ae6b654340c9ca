import numpy as np
import pytest
from scipy import stats

from sim.analysis.shrinking import shrinkage_factor
from sim.streams import generator


def published(y):
    squares = np.sum((y.mean(axis=1) - y.mean()) ** 2)
    return 1 - np.sqrt(max(0, 1 - y.var(axis=1, ddof=1).sum() / (y.shape[1] * squares)))


def runs(rng, draws, noise):
    return rng.normal(size=(draws, 1)) + rng.normal(0, noise, (draws, 4))


@pytest.mark.parametrize("noise", [0, 0.5, 2, 100])
def test_the_factor_is_the_published_formula(noise):
    rng = generator(0, "formula")
    y = runs(rng, 30, noise)
    assert shrinkage_factor(y, rng, 100, None) == pytest.approx(published(y))


def test_shrunk_means_have_the_variance_of_the_true_responses():
    rng = generator(0, "variance")
    ys = [runs(rng, 400, 2) for _ in range(200)]
    found = [(1 - shrinkage_factor(y, rng, 100, None)) ** 2 * y.mean(axis=1).var() for y in ys]
    assert stats.ttest_1samp(found, 1).pvalue > 1e-3


def test_the_lower_limit_is_a_quantile_of_the_bootstrapped_factor():
    rng = generator(0, "limit")
    y = runs(rng, 50, 2)
    limit = shrinkage_factor(y, rng, 2000, 0.95)
    below = np.mean([published(y[rng.integers(50, size=50)]) < limit for _ in range(2000)])
    assert below == pytest.approx(0.05, abs=4 * np.sqrt(2 * 0.05 * 0.95 / 2000))
