"""The default interval's use of what each run drew, and the simulation errors that it reports."""

import numpy as np
import pytest
from scipy import stats

from sim.inputs import FitOptions, distribution
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

DATA = generator(0, "luck").exponential(2.0, 100)
EXPONENTIAL = {"x": Observed(DATA, FitOptions(families=["exponential"]))}
EXACT = np.array(stats.invgamma(len(DATA), scale=DATA.sum()).interval(0.9))
SEEDS = 25


def repeated(stream_bench, model, method="auto", observed=EXPONENTIAL, known=None, budget=100):
    return [stream_bench(model, observed, known, macrorep=i)(method, budget=budget) for i in range(SEEDS)]


def error(found, exact=EXACT):
    """The root mean square error of the limits, as a share of the exact length."""
    return np.sqrt(np.mean((np.array([(one.lower, one.upper) for one in found]) - exact) ** 2)) / np.ptp(exact)


def test_runs_of_a_single_value_give_the_exact_posterior(stream_bench):
    """A run has 100 times the variance that the data leave. What remains is the error of a quantile of 1,800 draws."""

    def model(inputs, rng):
        return inputs["x"].next()

    assert error(repeated(stream_bench, model)) < 0.03
    assert error(repeated(stream_bench, model, "bma_shrunk")) > 0.5


def test_a_random_number_of_values_brings_no_bias(stream_bench):
    """Poisson arrivals before time 20, whose number has the mean 20 / (the mean gap)."""

    def arrivals(inputs, rng):
        count, now = 0, inputs["x"].next()
        while now < 20:
            count, now = count + 1, now + inputs["x"].next()
        return count

    found, exact = repeated(stream_bench, arrivals), 20 / EXACT[::-1]
    assert error(found, exact) < error(repeated(stream_bench, arrivals, "bma_shrunk"), exact) / np.sqrt(5)
    assert stats.ttest_1samp([(one.lower + one.upper) / 2 for one in found], exact.mean()).pvalue > 1e-3


def test_the_luck_of_a_known_input_is_taken_out_too(stream_bench):
    known = {"walk": distribution({"family": "normal", "mean": 0, "sd": 5})}
    assert (
        error(repeated(stream_bench, lambda inputs, _: inputs["x"].next() + inputs["walk"].next(), known=known)) < 0.03
    )


@pytest.mark.parametrize("weight", [0, -1])
def test_a_model_that_reads_the_mean_is_not_misled_by_luck(stream_bench, weight):
    """Its response moves with a draw's mean, and with a run's luck not at all, or the other way."""

    def model(inputs, rng):
        stream = inputs["x"]
        return stream.mean + weight * (stream.draw(100).mean() - stream.mean) + rng.normal(0, 0.1)

    assert error(repeated(stream_bench, model)) < error(repeated(stream_bench, model, "bma_shrunk"))


def test_the_reported_errors_are_those_between_seeds(stream_bench):
    def longest(inputs, rng):
        return inputs["x"].draw(30).reshape(10, 3).max(axis=1).mean() + rng.normal(0, 0.5)

    found = repeated(stream_bench, longest, budget=200)
    for limit in ("lower", "upper"):
        seen = np.var([getattr(one, limit) for one in found], ddof=1)
        reported = np.mean([getattr(one, f"{limit}_se") ** 2 for one in found])
        assert 5e-4 < stats.chi2.cdf((SEEDS - 1) * seen / reported, SEEDS - 1) < 1 - 5e-4


def test_the_share_of_the_model_is_stable_with_ten_inputs(stream_bench):
    observed = {f"x{i}": Observed(generator(0, "task", i).gamma(2, 0.5, 30), FitOptions()) for i in range(10)}

    def span(inputs, rng):
        return np.max([stream.draw(30) for stream in inputs.values()], axis=0).mean()

    parts = [stream_bench(span, observed, macrorep=i)("auto", budget=200).variance for i in range(4)]
    shares = [one.model / (one.model + one.parameter) for one in parts]
    assert min(shares) > 0 and np.ptp(shares) < 0.2


def test_one_family_leaves_no_model_variance(stream_bench):
    assert stream_bench(lambda inputs, _: inputs["x"].next(), EXPONENTIAL)("auto", budget=100).variance.model == 0


def test_a_rare_wild_draw_does_not_decide_the_variance(stream_bench):
    """About 1 draw in 300 is past the kink."""
    kink = stats.invgamma(len(DATA), scale=DATA.sum()).ppf(0.997)

    def wild(inputs, rng):
        return inputs["x"].mean + 100 * (inputs["x"].mean > kink)

    for macrorep in range(3):
        one = stream_bench(wild, EXPONENTIAL, macrorep=macrorep)("auto", draws=600)
        assert one.variance.parameter < (one.upper - one.lower) ** 2
