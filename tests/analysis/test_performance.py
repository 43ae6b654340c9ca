import numpy as np
import pytest
from scipy import stats

from sim.analysis.performance import Intervals, paired_differences, performance
from sim.streams import generator


def test_measures_and_their_standard_errors_match_theory():
    """The estimate is N(2.5, 1) for a truth of 2, and the half-length is uniform from 1 to 2."""
    rng, studies = generator(0, "studies"), 300
    estimates, halves = rng.normal(2.5, 1, (studies, 500)), rng.uniform(1, 2, (studies, 500))
    found = [performance(x, x - h, x + h, np.full(500, 2.0)) for x, h in zip(estimates, halves, strict=True)]
    expected = {
        "mean": 2.5,
        "bias": 0.5,
        "percent_bias": 25,
        "risk": 1.25,
        "percent_error": 50 * stats.foldnorm.mean(0.5),
        "coverage": stats.uniform(1, 1).expect(stats.foldnorm(0.5).cdf),
        "length": 3,
        "length_cv": 12**-0.5 / 1.5,
    }
    for name, value in expected.items():
        values, errors = np.array([(one[name], one[f"{name}_se"]) for one in found]).T
        assert stats.ttest_1samp(values, value).pvalue > 1e-4, name
        assert values.std(ddof=1) / errors.mean() == pytest.approx(1, abs=4 / np.sqrt(2 * studies)), name


def test_missing_values_are_left_out():
    estimate, missing = np.array([1.0, 3.0, np.nan]), np.full(3, np.nan)
    found = performance(estimate, estimate - 1, estimate + 1, np.zeros(3))
    assert (found["risk"], found["coverage"], found["length_cv"], found["percent_bias"]) == (5, 0.5, 0, None)
    found = performance(estimate, missing, missing, missing)
    assert (found["mean"], found["risk"], found["coverage"], found["length"]) == (2, None, None, None)


def normal_intervals(rng, bias, half, truth):
    estimate = truth + bias + rng.normal(size=len(truth))
    return Intervals(estimate, estimate - half, estimate + half, truth)


def expected_score(bias, half, level):
    """The mean excess of a standard normal over z is pdf(z) - z sf(z)."""
    excess = sum(stats.norm.pdf(z) - z * stats.norm.sf(z) for z in (half - bias, half + bias))
    return 2 * half + 2 / (1 - level) * excess


@pytest.mark.parametrize("truths_vary", [False, True])
def test_the_measures_of_a_biased_normal_interval_are_those_of_theory(truths_vary):
    rng = np.random.default_rng(3)
    truth = 10 * rng.normal(size=20_000) if truths_vary else np.full(20_000, 5.0)
    found = performance(*normal_intervals(rng, 0.7, 1.2816, truth), level=0.8)
    expected = {
        "too_low": stats.norm.sf(1.2816 + 0.7),
        "too_high": stats.norm.sf(1.2816 - 0.7),
        "bias_eliminated_coverage": 0.8,
        "empirical_se": 1.0,
        "interval_score": expected_score(0.7, 1.2816, 0.8),
    }
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, abs=4 * found[f"{name}_se"])
    assert found["coverage"] + found["too_low"] + found["too_high"] == pytest.approx(1)
    assert found["empirical_se_se"] == pytest.approx(1 / np.sqrt(2 * 20_000), rel=0.1)


def test_paired_differences_are_those_of_the_paired_t_test():
    narrow = normal_intervals(np.random.default_rng(4), 0.0, 1.5, np.zeros(2000))
    wide = narrow._replace(lower=narrow.lower - 0.1, upper=narrow.upper + 0.1)
    found = paired_differences(wide, narrow, 0.9)
    test = stats.ttest_rel(1.0 * (abs(wide.estimate) <= 1.6), 1.0 * (abs(wide.estimate) <= 1.5))
    assert found["coverage"] / found["coverage_se"] == pytest.approx(test.statistic)
    assert (found["length"], found["risk"], found["risk_se"]) == pytest.approx((0.2, 0, 0))
    difference = expected_score(0, 1.6, 0.9) - expected_score(0, 1.5, 0.9)
    assert found["interval_score"] == pytest.approx(difference, abs=4 * found["interval_score_se"])
