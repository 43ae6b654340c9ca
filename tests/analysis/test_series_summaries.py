import numpy as np
import pytest
from scipy import signal, stats

from sim.analysis.series import balancing_weight, jackknife_lag1, lag1
from sim.streams import generator


def test_lag1_is_the_sample_autocorrelation():
    x = generator(0, "lag").normal(size=50).cumsum()
    covariances = np.correlate(x - x.mean(), x - x.mean(), "full")[49:]
    assert lag1(x) == pytest.approx(covariances[1] / covariances[0])
    assert lag1(np.ones(5)) == jackknife_lag1(np.ones(5)) == 0


def test_the_jackknife_removes_the_first_order_bias():
    """On AR(1), the plain estimate is biased by -(1 + 4 alpha) / m (Marriott and Pope 1954)."""
    series = signal.lfilter([1], [1, -0.5], generator(0, "bias").normal(size=(3000, 250)))[:, 50:]
    found = [(lag1(x), jackknife_lag1(x)) for x in series]
    assert (stats.ttest_1samp(found, [[0.5 - 3 / 200, 0.5]]).pvalue > 1e-3).all()


@pytest.mark.parametrize("alpha", [0.0, 0.5, 0.99])
def test_the_weight_cancels_the_bias_of_the_expected_path(alpha):
    def bias(start):
        return np.mean(start * alpha ** np.arange(1, 21))

    companion = 1 + balancing_weight(np.array(alpha), 20) * (bias(1) - 1)
    assert bias(1) + bias(companion) == pytest.approx(0, abs=1e-12)
