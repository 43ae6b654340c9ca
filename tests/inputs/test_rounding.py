"""Rounded stamps, whole minutes, heaps and zeros."""

import numpy as np
import pytest
from scipy import integrate, stats

from sim.inputs import distribution
from sim.inputs.recording import Recording
from sim.inputs.remarks import remarks
from sim.streams import generator
from tests.inputs.recorded import fitted, stamped_durations, stamped_gaps

GAMMA = distribution({"family": "gamma", "shape": 3, "mean": 90})


def test_a_duration_between_stamps_has_the_triangular_likelihood():
    """A time x is recorded as k steps with the chance 1 - |x / step - k|."""
    rng = generator(0, "durations")
    values, recording = stamped_durations(GAMMA.sample(rng, 200), 60.0, rng)
    best = fitted(values, recording, families=["gamma"]).best
    thetas = best.theta + np.array([[0, 0], [0.2, 0], [0, 0.1]])

    def exact(theta):
        own = best.at(theta).parameters
        density = stats.gamma(own["shape"], scale=own["scale"]).pdf
        x = values[:, None] + np.linspace(-60, 60, 401)
        return np.log(integrate.trapezoid(density(x) * (1 - np.abs(x - values[:, None]) / 60), x)).sum()

    found, expected = best.likelihood.log_likelihood(thetas), np.array([exact(theta) for theta in thetas])
    np.testing.assert_allclose(found - found[0], expected - expected[0], atol=0.1)


@pytest.mark.parametrize("mean", [5, 15, 120])
def test_stamped_poisson_gaps_have_the_posterior_of_their_count(mean):
    """Taken as independent, the gaps between stamps would give one that is too wide."""
    rng = generator(0, "poisson", mean)
    values, recording = stamped_gaps(rng.exponential(mean, 1000), 60.0, rng)
    result = fitted(values, recording, families=["exponential"])
    exact = stats.invgamma(1000, scale=values.sum())
    for candidate in (result.best, result.nonparametric):
        means = [one.mean for one in candidate.posterior(rng, 400)]
        assert np.mean(means) == pytest.approx(exact.mean(), abs=0.4 * exact.std())
        assert np.std(means) == pytest.approx(exact.std(), rel=0.2)


@pytest.mark.parametrize("stamped", [stamped_gaps, stamped_durations])
def test_the_spread_that_stamps_add_is_taken_out(stamped):
    """The stamps add a variance of step^2 / 6, which is 22% of this gamma's."""
    rng = generator(0, "spread")
    values, recording = stamped(GAMMA.sample(rng, 5000), 60.0, rng)
    result = fitted(values, recording)
    assert values.var() > 1.15 * GAMMA.variance and result.best.family == "gamma"
    for found in (result.best.mle, result.nonparametric.mle):
        assert found.mean == pytest.approx(90, abs=4 * (GAMMA.variance / 5000) ** 0.5)
        assert found.variance == pytest.approx(GAMMA.variance, rel=0.11)  # four standard errors


@pytest.mark.parametrize("stamped", [stamped_gaps, stamped_durations])
def test_the_unit_does_not_matter(stamped):
    rng = generator(0, "unit")
    values, recording = stamped(GAMMA.sample(rng, 300), 60.0, rng)
    seconds = fitted(values, recording)
    for unit in (60, 86_400):
        other = fitted(values / unit, Recording(None, recording.times, 60 / unit))
        for one, same in zip(seconds.candidates, other.candidates, strict=True):
            assert (same.family, same.probability) == (one.family, pytest.approx(one.probability, abs=1e-3))
            assert same.mle.mean * unit == pytest.approx(one.mle.mean, rel=1e-4)
            assert same.fit_p_value == pytest.approx(one.fit_p_value, abs=1e-3)


def test_batches_within_coarse_stamps_get_no_spread_that_they_cannot_show():
    rng = generator(0, "batches")
    values, recording = stamped_gaps(rng.gamma(9, 4, 200) * (rng.random(200) > 0.6), 120.0, rng)
    result = fitted(values, recording, families=["zero_inflated_normal", "zero_inflated_exponential"])
    assert values.max() == 120 and "too coarse" in result.failed["zero_inflated_normal"]


def test_small_whole_numbers_are_counts_unless_they_are_times():
    values = generator(0, "counts").poisson(6, 200).astype(float)
    assert fitted(values).discrete and not fitted(values, Recording(times="lengths")).discrete


@pytest.mark.parametrize("share", [0.5, 0.95])
def test_heaps_are_found(share):
    rng = generator(0, "heaps")
    values = rng.lognormal(3.2, 0.5, 400)
    values = np.where(rng.random(400) < share, (values / 5).round() * 5, values.round())
    result = fitted(values)
    assert result.resolution == 5 and result.adequate
    assert any("are multiples of 5" in one.text for one in remarks(result))


def test_values_without_heaps_keep_their_own_step():
    rng = generator(0, "no heaps")
    assert {fitted(rng.lognormal(3.2, 0.5, 200).round(), families=["normal"]).resolution for _ in range(100)} == {1}


def test_zeros_that_rounding_explains_are_no_point_mass():
    rng = generator(0, "zeros")
    values = rng.exponential(10, 400).round()
    assert (values == 0).any() and fitted(values).best.mle.cdf(0.0) == 0
    values[:60] = 0
    assert fitted(rng.permutation(values)).best.mle.cdf(0.0) == pytest.approx(0.15, abs=0.05)
