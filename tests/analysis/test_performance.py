import numpy as np
import pytest
from scipy import stats

from sim.analysis.performance import performance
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
