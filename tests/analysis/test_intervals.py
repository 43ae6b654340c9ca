import numpy as np
import pytest
from scipy import stats

from sim.analysis import intervals
from sim.errors import NoEstimate
from sim.streams import generator

VALUES = generator(0, "values").lognormal(size=100)


def test_t_interval_matches_scipy():
    expected = stats.ttest_1samp(VALUES, 0).confidence_interval(0.9)
    assert intervals.t_interval(VALUES, 0.9) == pytest.approx(expected)


@pytest.mark.parametrize(("count", "level", "ranks"), [(100, 0.9, (5, 95)), (40, 0.95, (1, 39)), (30, 0.9, (2, 29))])
def test_percentiles_are_the_published_order_statistics(count, level, ranks):
    assert intervals.percentile(generator(0, "order").permutation(count) + 1.0, level) == ranks


def test_whole_weights_are_repetitions():
    weights = generator(0, "weights").integers(0, 5, 100)
    assert intervals.percentile(VALUES, 0.8, weights / 7) == intervals.percentile(np.repeat(VALUES, weights), 0.8)


@pytest.mark.parametrize(("count", "law"), [(5, stats.norm), (19, stats.expon), (39, stats.expon), (50, stats.uniform)])
def test_a_prediction_interval_holds_a_new_value_at_its_level(count, law):
    samples = law.rvs(size=(1500, count), random_state=generator(0, "prediction", count))
    held = np.diff(law.cdf([intervals.prediction(x, 0.9) for x in samples])).ravel()
    assert stats.ttest_1samp(held, 0.9).pvalue > 1e-3


def test_satterthwaite_is_welchs_interval():
    a, b = VALUES[:6], 3 * VALUES[6:30]
    variances = np.array([stats.sem(a), stats.sem(b)]) ** 2
    found = intervals.satterthwaite(a.mean() - b.mean(), variances, np.array([5.0, 23.0]), 0.9)
    assert found == pytest.approx(stats.ttest_ind(a, b, equal_var=False).confidence_interval(0.9))
    assert intervals.satterthwaite(2.0, np.zeros(2), np.ones(2), 0.9) == (2, 2)


def test_an_interval_needs_two_successful_runs():
    assert intervals.successful(np.array([1.0, np.nan, 3.0])).tolist() == [1, 3]
    with pytest.raises(NoEstimate, match="at least 2"):
        intervals.successful(np.array([1.0, np.nan]))
