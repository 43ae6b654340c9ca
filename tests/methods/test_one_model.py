"""The methods that take one family for each input."""

import numpy as np
import pytest
from scipy import stats

from sim.errors import NoEstimate
from sim.inputs import FitOptions, distribution
from sim.inputs.kinds.categorical import Categorical
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

N = 50
DATA = generator(0, "data").exponential(2.0, N)
SOURCE = distribution({"family": "exponential", "mean": 2})


def observed(family="exponential", data=DATA, source=None):
    return Observed(data, FitOptions(families=[family], positive=False), source=source)


def noisy(inputs, rng):
    return sum(one.mean for one in inputs.values()) + rng.normal(0, 0.3)


def quiet(inputs, rng):
    return sum(one.mean for one in inputs.values())


EXACT = {"bayes": stats.invgamma(N, scale=DATA.sum()), "bootstrap": stats.gamma(N, scale=DATA.mean() / N)}


@pytest.mark.parametrize("method", EXACT)
def test_percentile_limits_are_quantiles_of_the_exact_distribution(bench, method):
    found = bench(quiet, {"x": observed()})(method, 2000)
    levels = EXACT[method].cdf([found.lower, found.upper])
    assert levels == pytest.approx([0.05, 0.95], abs=4 * np.sqrt(0.05 * 0.95 / 2000))


def test_both_bootstrap_variance_estimators_are_unbiased(bench):
    found = []
    for macrorep in range(150):
        details = bench(noisy, {"x": observed()}, macrorep=macrorep)("bootstrap", 20, 4).details
        found.append([*details["parameter_variance"].values(), *details["stochastic_variance"].values()])
    expected = [EXACT["bootstrap"].var()] * 2 + [0.09] * 2
    assert (stats.ttest_1samp(found, [expected]).pvalue > 1e-3).all()


def test_classical_is_the_t_interval_of_the_runs_that_the_bootstrap_centres_on(bench):
    one = bench(noisy, {"x": observed()})
    found = one("classical", reps=10)
    y = one.y(("classical", "x=exponential"))[0]
    assert (found.lower, found.upper) == pytest.approx(stats.ttest_1samp(y, 0).confidence_interval(0.9))
    assert one("bootstrap", reps=10).estimate == found.estimate


def test_gibbs_reads_the_runs_of_bayes_and_bounds_the_posterior_mean(bench):
    one = bench(noisy, {"x": observed()})
    bayes, found = one("bayes", 400), one("gibbs", 400, iterations=3000, warmup=500)
    error = np.sqrt((EXACT["bayes"].var() + 0.09 / 2) / 400)
    assert one.cost == 800 and found.target == "posterior mean"
    assert found.lower < bayes.estimate < found.upper
    assert found.estimate == pytest.approx(EXACT["bayes"].mean(), abs=4 * error)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize("step", [0.05, 1e-4])
def test_delta_has_the_exact_gradient_in_any_unit(bench, unit, step):
    """Common random numbers cancel the noise. A forward difference of exp(-theta) is short by under step / 2."""
    x = DATA * unit
    inputs = {"a": observed("exponential", x), "b": observed("normal", x)}
    found = bench(lambda inputs, rng: quiet(inputs, rng) + rng.normal(0, unit), inputs)("delta", reps=10, step=step)
    assert found.details["gradient"] == pytest.approx([-x.mean(), 1, 0], rel=step / 2, abs=1e-9 * unit)
    # The information comes from second differences with a relative error below 1e-5.
    assert found.variance.parameter == pytest.approx((x.mean() ** 2 + x.var()) / N, rel=step, abs=0)
    half = stats.norm.ppf(0.95) * np.sqrt(found.variance.parameter + found.variance.stochastic / 10)
    assert (found.upper - found.lower) / 2 == pytest.approx(half)


def test_true_inputs_runs_until_it_is_precise(bench):
    found = bench(noisy, {"x": observed(source=SOURCE)})("true_inputs", reps=50, precision=0.01)
    assert found.upper - found.estimate <= 0.01 * found.estimate
    needed = (stats.norm.ppf(0.95) * 0.3 / 0.02) ** 2
    assert found.details["runs_used"] == pytest.approx(needed, abs=4 * np.sqrt(2 * needed) + 10)
    assert found.estimate == pytest.approx(2, abs=4 * 0.3 / np.sqrt(needed))


def test_propagate_fixes_each_input_at_a_draw_from_its_prior(bench):
    one = bench(quiet, known={"x": SOURCE})
    plain = one("propagate", 500, 1)
    one("propagate", 40, 1, latin=True)
    independent, latin = (one.y(arm)[:, 0] for arm in one.runs)
    assert stats.kstest(independent, SOURCE.cdf).pvalue > 1e-3 and plain.estimate == pytest.approx(independent.mean())
    assert sorted((40 * SOURCE.cdf(latin)).astype(int)) == list(range(40))


def test_propagate_fixes_a_label_as_that_label(bench):
    route = Categorical(("home", "icu"), np.array([0.75, 0.25]))
    one = bench(lambda inputs, rng: float(inputs["route"].open(rng, False).next() == "icu"), known={"route": route})
    assert one("propagate", 40, 3, latin=True).estimate == 0.25


@pytest.mark.parametrize(
    ("method", "family", "options", "message"),
    [
        ("bayes", "exponential", {"family": "gamma"}, r"add it to inputs\.x\.families"),
        ("delta", "empirical", {}, "use a method that resamples"),
        ("gibbs", "exponential", {"common": True}, "independent runs"),
        ("true_inputs", "exponential", {}, "only where the data are generated"),
        ("propagate", "exponential", {}, "known inputs only"),
        ("wabr", "exponential", {}, "initial and length"),
    ],
)
def test_a_method_that_does_not_apply_says_why(bench, method, family, options, message):
    with pytest.raises(NoEstimate, match=message):
        bench(noisy, {"x": observed(family)})(method, **options)
