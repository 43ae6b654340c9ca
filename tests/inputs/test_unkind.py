"""The less kind truths: they keep the mean, and only the largest few values of a sample tell them apart."""

import numpy as np
import pytest
from scipy import stats

from sim.inputs import FitOptions, distribution, unkind
from sim.inputs.kinds.observed import Observed

EXPONENTIAL = distribution({"family": "exponential", "mean": 2})


def truths_of(values):
    evidence = Observed(np.asarray(values, dtype=float), FitOptions())
    return evidence.truths(evidence.fit(lambda _: np.random.default_rng(0)))


def test_the_heavy_tail_is_a_generalised_pareto_with_the_same_mean_excess():
    truth, start = unkind.heavy_tail(EXPONENTIAL, 200), 2 * np.log(20)
    beyond = np.array([0.5, 5, 50])
    expected = 0.05 * stats.genpareto(1 / 3, scale=2 * 2 / 3).sf(beyond)
    assert 1 - truth.cdf(start + beyond) == pytest.approx(expected, rel=0.01)
    assert truth.cdf([1, 4]) == pytest.approx(EXPONENTIAL.cdf([1, 4]), abs=1e-3)
    assert truth.mean == pytest.approx(2)


def test_outliers_add_an_exponential_amount_to_two_values_of_a_sample():
    truth, share = unkind.outliers(EXPONENTIAL, 2.0, 200), 0.01
    scale = 2 / (2 + share * 20)
    expected = scale * np.array([2 * np.log(2), 2 * np.log(100), 2 * np.log(1000) + 20 * np.log(10)])
    assert truth.ppf([0.5, 0.99, 0.999]) == pytest.approx(expected, rel=0.01)
    assert truth.mean == pytest.approx(2)


def test_the_data_s_own_shape_keeps_two_peaks_and_has_no_ties():
    rng = np.random.default_rng(1)
    values = np.concatenate((rng.normal(10, 1, 60), rng.normal(30, 1, 40)))
    drawn = unkind.heavy_tail(unkind.own_shape(values, False), 100).sample(rng, 5000)
    assert np.mean((drawn > 15) & (drawn < 25)) < 0.02 and len(np.unique(drawn)) == 5000


@pytest.mark.parametrize("name", unkind.MEANINGS)
def test_counts_stay_whole_and_zeros_stay_zero(name):
    rng = np.random.default_rng(3)
    counts = truths_of(rng.poisson(3, 80))[name].sample(rng, 2000)
    assert (counts % 1 == 0).all() and counts.min() >= 0 and counts.max() > 9
    values = rng.exponential(5, 200) * (rng.random(200) > 0.3)
    assert truths_of(values)[name].cdf(0.0) == pytest.approx(np.mean(values == 0), abs=0.01)


@pytest.mark.parametrize("values", [[0, 1, 1, 0, 1] * 6, np.random.default_rng(0).beta(2, 2, 40), [7.5] * 20])
def test_flags_proportions_and_constants_get_no_tail(values):
    assert list(truths_of(values)) == ["fitted"]
