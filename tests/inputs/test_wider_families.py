"""The families that are tried when no default one fits."""

import numpy as np
import pytest
from scipy import stats

from sim.inputs import distribution
from sim.streams import generator
from tests.inputs.recorded import fitted

U_SHAPED = {"family": "bezier", "x": [2, 3, 4, 5, 6, 7], "p": [0, 0.45, 0.5, 0.5, 0.6, 1]}


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ({"family": "loglogistic", "shape": 3, "scale": 10}, "loglogistic"),
        ({"family": "lomax", "shape": 2, "scale": 10}, "lomax"),
        ({"family": "zero_inflated_poisson", "mean": 5, "zero": 0.3}, "zero_inflated_poisson"),
        ({"family": "zero_inflated_lognormal", "mu": 1, "sigma": 0.7, "zero": 0.2}, "zero_inflated_lognormal"),
        ({"family": "johnson_su", "gamma": 0.5, "delta": 1, "location": 0, "scale": 2}, "johnson_su"),
        ({"family": "johnson_sb", "gamma": 0, "delta": 0.6, "low": 2, "high": 7}, "johnson_sb"),
        (U_SHAPED, "bezier"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_shape_that_no_default_has_is_found(spec, expected):
    truth, n = distribution(spec), 2000
    values = generator(0, "order").permutation(truth.ppf((np.arange(n) + 0.5) / n))
    result = fitted(values)
    assert (result.best.family, result.widened, result.adequate) == (expected, True, True)
    at = truth.ppf([0.1, 0.3, 0.6, 0.9])
    np.testing.assert_allclose(result.best.mle.cdf(at), truth.cdf(at), atol=0.5 / n**0.5)


def test_the_posterior_of_a_bezier_has_the_spread_of_a_sample_mean():
    rng = generator(0, "bezier")
    values = distribution(U_SHAPED).sample(rng, 400)
    means = [one.mean for one in fitted(values, families=["bezier"]).best.posterior(rng, 300)]
    assert np.mean(means) == pytest.approx(values.mean(), abs=0.5 * stats.sem(values))
    assert np.std(means) == pytest.approx(stats.sem(values), rel=0.25)


def test_named_families_are_not_added_to():
    values = generator(0, "named").pareto(2, 1000)
    result = fitted(values, families=["gamma", "exponential"])
    assert {one.family for one in result.candidates} == {"gamma", "exponential"} and not result.adequate
    assert result.retained == [result.nonparametric]


def test_data_of_a_default_family_seldom_get_others():
    """The test of fit is at 5%, and every probable family must fail it."""
    rng = generator(0, "defaults")
    widened = sum(fitted(rng.gamma(2, 3, 100)).widened for _ in range(60))
    assert stats.binomtest(widened, 60, 0.05, alternative="greater").pvalue > 1e-3
