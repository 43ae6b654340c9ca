"""The default interval, and the shrinkage bootstrap, where the answer is known in closed form."""

import numpy as np
import pytest
from scipy import stats

from sim.errors import NoEstimate
from sim.inputs import FitOptions, distribution
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

N = 100
DATA = generator(0, "auto").exponential(2.0, N)
EXPONENTIAL = {"x": Observed(DATA, FitOptions(families=["exponential"]))}
POSTERIOR = stats.invgamma(N, scale=DATA.sum())


def mean_plus(noise):
    return lambda inputs, rng: inputs["x"].mean + rng.normal(0, noise)


def held(bench, method, noise, law, **sizes):
    """The probability under `law` of each of many intervals."""
    found = [bench(mean_plus(noise), EXPONENTIAL, macrorep=i)(method, **sizes) for i in range(60)]
    return np.array([law.cdf(one.upper) - law.cdf(one.lower) for one in found])


@pytest.mark.parametrize("draws", [19, 60])
@pytest.mark.parametrize("method", ["auto", "bma_shrunk"])
def test_without_noise_the_limits_hold_the_nominal_probability_at_any_number_of_draws(bench, method, draws):
    assert stats.ttest_1samp(held(bench, method, 0, POSTERIOR, draws=draws), 0.9).pvalue > 1e-3


def test_noise_that_makes_percentiles_cover_too_much_is_taken_out(bench):
    assert held(bench, "bayes", 0.4, POSTERIOR, draws=100, reps=4).mean() > 0.96
    for method in ("auto", "bma_shrunk"):
        assert stats.ttest_1samp(held(bench, method, 0.4, POSTERIOR, draws=100, reps=4), 0.9).pvalue > 1e-3


def assert_holds(found, truth, error):
    """The intervals cover, and are no longer than simulation error accounts for.

    `error` is the standard error of the mean of the runs. Allowing for effects too small to see may cost a factor of 3.
    """
    covered = sum(one.lower < truth < one.upper for one in found)
    assert stats.binomtest(covered, len(found), 0.9, alternative="less").pvalue > 1e-3
    assert 1 < np.mean([one.upper - one.lower for one in found]) / (2 * stats.norm.ppf(0.95) * error) < 3


def test_the_interval_holds_the_simulation_error_when_the_inputs_do_not_matter(bench):
    found = [bench(lambda _, rng: rng.normal(), EXPONENTIAL, macrorep=i)("auto", 40, 3) for i in range(50)]
    assert_holds(found, 0, np.sqrt(1 / 120))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skewed_response_misses_equally_on_both_sides(bench, sign):
    """The response is about lognormal with sigma 1, and its noise grows with it."""

    def model(inputs, rng):
        return sign * (inputs["x"].mean / 2) ** 10 * rng.exponential()

    found = [bench(model, EXPONENTIAL, macrorep=i)("auto", 100, 4) for i in range(40)]
    ends = np.sort([[sign * one.lower, sign * one.upper] for one in found])
    below, within = POSTERIOR.cdf(2 * ends**0.1).T
    assert max(below.mean() - 3 * stats.sem(below), 1 - within.mean() - 3 * stats.sem(within)) < 0.05
    assert np.mean(within - below) < 0.95


def test_a_rare_events_interval_holds_its_probability(bench):
    found = [
        bench(lambda _, rng: float(rng.random() < 0.02), EXPONENTIAL, macrorep=i)("auto", 400, 2) for i in range(30)
    ]
    assert_holds(found, 0.02, np.sqrt(0.02 * 0.98 / 800))


def test_with_known_inputs_it_is_the_t_interval(bench):
    runs = bench(mean_plus(1), known={"x": distribution({"family": "constant", "value": 3})})
    found = runs("auto", budget=50)
    (y,) = runs.y(next(iter(runs.runs)))
    assert (found.lower, found.upper) == pytest.approx(stats.t.interval(0.9, 49, y.mean(), stats.sem(y)))


@pytest.mark.parametrize("budget", [40, 41, 300, 2000])
@pytest.mark.parametrize(
    ("method", "noise"), [("auto", 0.2), ("bma_shrunk", 0), ("bma_shrunk", 0.2), ("bma_shrunk", 5)]
)
def test_a_budget_is_spent_and_not_passed(bench, method, budget, noise):
    runs = bench(mean_plus(noise), EXPONENTIAL)
    found = runs(method, budget=budget)
    assert budget - found.details["reps"] < runs.cost <= budget


def test_bma_shrunk_gives_noisy_runs_more_reps(bench):
    found = [bench(mean_plus(noise), EXPONENTIAL)("bma_shrunk", budget=2000) for noise in (0.02, 2)]
    quiet, noisy = (one.details["reps"] for one in found)
    assert quiet == 2 and noisy > 20


def test_data_that_no_family_fits_are_resampled(bench):
    data = np.concatenate([generator(0, mode).normal(mode, 0.3, 100) for mode in (2, 8)])
    above = bench(lambda inputs, _: 1 - inputs["x"].cdf(5), {"x": Observed(data, FitOptions(families=["gamma"]))})
    found = above("auto", draws=2000)
    assert found.details["weights"]["x"]["empirical"] == pytest.approx(1)
    levels = stats.beta(100, 100).cdf([found.lower, found.upper])
    assert levels == pytest.approx([0.05, 0.95], abs=4 * np.sqrt(0.05 * 0.95 / 2000))


@pytest.mark.parametrize("data", [[3.0] * 10, [0, 1, 1, 0, 1], [0, 2, 1, 4, 0, 3], [-1.5, 2.5]])
@pytest.mark.parametrize("method", ["auto", "shrinkage"])
def test_awkward_data_give_an_interval_around_their_mean(bench, method, data):
    found = bench(mean_plus(0), {"x": Observed(np.array(data, float), FitOptions())})(method, 100)
    assert found.lower - 1e-9 <= np.mean(data) <= found.upper + 1e-9


@pytest.mark.parametrize("method", ["auto", "shrinkage"])
def test_failed_runs_are_left_out_and_one_rep_is_refused(bench, method):
    runs = bench(
        lambda inputs, rng: np.nan if rng.random() < 0.3 else inputs["x"].mean + rng.normal(0, 0.1), EXPONENTIAL
    )
    found = runs(method, 100, 3)
    assert found.lower < DATA.mean() < found.upper
    with pytest.raises(NoEstimate, match="reps to 2"):
        runs(method, 100, 1)


def test_the_shrinkage_bootstrap_recovers_the_bootstrap_distribution_of_the_mean(bench):
    found = bench(mean_plus(0.4), EXPONENTIAL)("shrinkage", 3000, 4, confidence=None)
    # Half the variance of a resample's mean is noise. That doubles the relative error of the variance that is left.
    length = 2 * stats.norm.ppf(0.95) * DATA.std() / np.sqrt(N)
    assert found.upper - found.lower == pytest.approx(length, rel=4 * np.sqrt(2 / 3000))


def test_levels_nest_and_a_wait_has_no_negative_limit(bench):
    def wait(inputs, rng):
        load = min(inputs["x"].mean / 2.6, 0.99)
        return load / (1 - load) * rng.exponential()

    for macrorep in range(4):
        runs = bench(wait, {"x": Observed(DATA[:40], FitOptions())}, macrorep=macrorep)
        found = [runs("auto", budget=40, level=level) for level in (0.5, 0.9, 0.95, 0.99, 0.999)]
        limits = [0, *(one.lower for one in found[::-1]), found[0].estimate, *(one.upper for one in found)]
        assert limits == sorted(limits)


def test_saturated_draws_do_not_drag_the_estimate_up(bench):
    """The response rises with the mean, so its median is its value at the median mean."""

    def wait(mean):
        return 1 / max(1.25 * DATA.mean() - mean, 0.002)

    found = bench(lambda inputs, _: wait(inputs["x"].mean), EXPONENTIAL)("auto", budget=1000)
    assert found.details["mean_of_runs"] > 2 * wait(POSTERIOR.median())
    assert found.estimate == pytest.approx(wait(POSTERIOR.median()), rel=0.1)
