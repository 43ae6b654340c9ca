import numpy as np
import pytest
from scipy import stats

from sim.inputs import edf, randomised_edf
from sim.inputs.empirical import weighted_edf

DATA = np.array([4.0, 1.0, 7.0, 2.0])
ORDERED = np.sort(DATA)
RANKS = np.arange(1, 5)


@pytest.mark.parametrize(("positions", "expected"), [("a", RANKS / 4), ("b", RANKS / 5), ("c", (RANKS - 0.5) / 4)])
def test_plotting_positions(positions, expected):
    np.testing.assert_allclose(edf(DATA, positions).cdf(ORDERED), expected)
    np.testing.assert_allclose(edf(DATA, positions, "step").cdf(ORDERED + 0.5), [*expected[:-1], 1])


def test_added_end_points():
    np.testing.assert_allclose(edf(DATA).ppf([0, 1]), [0, 10])
    np.testing.assert_allclose(edf(DATA - 3).ppf([0, 1]), [-3, 7])


@pytest.mark.parametrize("interpolation", ["step", "linear"])
@pytest.mark.parametrize("positions", ["a", "b", "c", "random"])
def test_sampling_is_the_inverse_transform(positions, interpolation):
    rng = np.random.default_rng(0)
    data = rng.exponential(size=200).round(2)
    one = randomised_edf(data, rng, interpolation) if positions == "random" else edf(data, positions, interpolation)
    u, x = np.random.default_rng(1).random(20_000), one.sample(np.random.default_rng(1), 20_000)
    step = one.knots[np.searchsorted(one.levels, u) - 1]
    np.testing.assert_allclose(x, step if one.discrete else np.interp(u, one.levels, one.knots), atol=1e-10)
    assert abs(x.mean() - one.mean) < 4 * x.std() / len(x) ** 0.5
    assert abs(x.var() - one.variance) < 4 * ((x - x.mean()) ** 2).std() / len(x) ** 0.5


@pytest.mark.parametrize("interpolation", ["step", "linear"])
def test_randomised_ordinates_have_beta_marginals(interpolation):
    rng = np.random.default_rng(3)
    ordinates = np.array([randomised_edf(DATA, rng, interpolation).ordinates for _ in range(4000)])
    for i in RANKS if interpolation == "linear" else RANKS[:-1]:
        assert stats.kstest(ordinates[:, i - 1], stats.beta(i, 5 - i).cdf).pvalue > 1e-3


def test_weighted_atoms():
    one = weighted_edf(ORDERED, [0, 2, 0, 6])
    assert (one.mean, one.variance) == pytest.approx((5.75, 25 * 3 / 16))
    x = one.sample(np.random.default_rng(0), 4000)
    assert set(x) == {2, 7}
    assert stats.binomtest(int((x == 2).sum()), 4000, 0.25).pvalue > 1e-3
