import numpy as np
import pytest
from scipy import stats

from sim.analysis.series import balancing_weight, jackknife_lag1, lag1
from sim.errors import BadInput, NoEstimate
from sim.inputs import distribution
from sim.models.ar1 import Model
from sim.streams import Stream

MU, ALPHA, HALF = 8.12, 0.9, 20
NOISE = {"noise": distribution({"family": "normal", "mu": 0, "sigma": 1})}


def ar1(inputs, rng, initial, length):
    return Model(MU, ALPHA, initial, length)({"noise": Stream(inputs["noise"], rng)}, None)["x"]


def gamma(length):
    """The part of the starting error that stays in the mean of a run."""
    return np.mean(ALPHA ** np.arange(1, length + 1))


@pytest.fixture
def process(bench):
    return lambda respond=ar1: bench(respond, known=NOISE, params={"initial": 0.0, "length": 2 * HALF})


def starts(one):
    return np.array([draw.params["initial"] for draw in list(one.draws.values())[-1].values()])


@pytest.mark.parametrize(
    ("method", "options", "bias"),
    [
        ("single_run", {}, -MU * gamma(2 * HALF)),
        ("abr", {}, -MU * gamma(HALF) ** 2),
        ("wabr", {"correlation": ALPHA}, 0),
    ],
)
def test_bias_on_ar1_is_what_theory_says_and_none_with_the_true_correlation(process, method, options, bias):
    found = process()(method, reps=2000, **options)
    error = (found.upper - found.estimate) / stats.t.ppf(0.95, 1999)
    assert found.estimate - MU == pytest.approx(bias, abs=4 * error)
    assert 8 * error < MU * gamma(HALF) ** 2


@pytest.mark.parametrize(("estimator", "function"), [("jackknife", jackknife_lag1), ("plain", lag1)])
@pytest.mark.parametrize(("cap", "top"), [(None, 1 - 2 / HALF), (0.6, 0.6)])
def test_each_companion_starts_from_its_own_runs_capped_correlation(process, estimator, function, cap, top):
    series = []
    one = process(lambda *given, **params: series.append(ar1(*given, **params)) or series[-1])
    found = one("wabr", reps=50, estimator=estimator, cap=cap)
    first = np.array(series[:50])
    weights = balancing_weight(np.clip([function(x) for x in first], 0, top), HALF)
    np.testing.assert_allclose(starts(one), weights * first.mean(axis=1))
    assert (found.estimate, found.details["weight"]) == pytest.approx((np.mean(series), weights.mean()))


def test_an_independent_run_estimates_the_correlation(process):
    found = process()("wabr", reps=500, correlation="independent")
    error = np.sqrt((1 - ALPHA**2) / (500 * HALF))
    low, high = balancing_weight(ALPHA + 4 * error * np.array([-1, 1]), HALF)
    assert low < found.details["weight"] < high


def test_starts_move_to_the_nearest_feasible_state(process):
    one = process()
    one("abr", reps=100, integer=True, minimum=6.5, maximum=11)
    wanted = 2 * one.y(("abr", "known;first"))
    feasible = np.arange(7, 12)
    np.testing.assert_array_equal(starts(one), feasible[np.abs(wanted - feasible).argmin(axis=1)])
    assert starts(one).dtype.kind == "i" and wanted.min() < 6.5 and wanted.max() > 11.5


def test_the_sequential_variant_stops_at_the_first_precise_count(process):
    one = process()
    found = one("wabr", reps=5, precision=0.03)
    pairs = sum(one.y(arm)[:, 0] for arm in one.runs) / 2
    count = 5
    while stats.t.ppf(0.95, count - 1) * stats.sem(pairs[:count]) > 0.03 * abs(pairs[:count].mean()):
        count += 1
    assert found.details["replications"] == count > 5
    assert found.estimate == pytest.approx(pairs[:count].mean())


def test_bad_options_name_the_remedy(process):
    for options in ({"cap": 1}, {"correlation": 1.5}, {"precision": 0}):
        with pytest.raises(BadInput, match="must be"):
            process()("wabr", **options)
    with pytest.raises(NoEstimate, match="one for each of the 1 in initial"):
        process()("wabr", minimum=[0, 0])
