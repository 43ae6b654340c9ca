"""Model averaging, where the response is the input's variance plus noise, so its posterior is known exactly."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

from sim.errors import BadInput
from sim.inputs import FitOptions, fit
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

DATA = generator(0, "data").gamma(3.0, 1 / 3, 80)
N = len(DATA)
FAMILIES = ["exponential", "normal"]
ARMS = [("bma", f"x={family}") for family in FAMILIES]
P, TAU2 = np.array([0.6, 0.4]), np.array([0.04, 0.01])
MEAN, VARIANCE = stats.invgamma(N, scale=DATA.sum()), stats.invgamma((N - 1) / 2, scale=N * DATA.var() / 2)
BETAS = np.array([MEAN.moment(2), VARIANCE.mean()])
SIGMA2 = np.array([MEAN.moment(4) - MEAN.moment(2) ** 2, VARIANCE.var()])
BETA, THETA = P @ BETAS, SIGMA2 + TAU2 / 2
V_MODEL = P @ (BETAS - BETA) ** 2
DRAWS, REPEATS = 20, 400


def weighted(chances):
    """The data, with the prior weights that make `chances` the posterior probabilities."""
    plain = fit(DATA, FitOptions(families=list(chances)), partial(generator, 0))
    weights = {one.family: chances[one.family] * math.exp(-one.log_evidence) for one in plain.candidates}
    return Observed(DATA, FitOptions(families=list(chances), weights=weights, positive=False))


OBSERVED = {"x": weighted(dict(zip(FAMILIES, P, strict=True)))}


def noisy(inputs, rng):
    return inputs["x"].variance + rng.normal(0, math.sqrt(TAU2[int(inputs["x"].family == "normal")]))


def quiet(inputs, rng):
    return sum(one.variance for one in inputs.values())


def agrees(values, expected):
    return np.all(stats.ttest_1samp(np.subtract(values, expected), 0).pvalue > 1e-3)


@pytest.fixture(scope="module")
def repeated(bench):
    """Each method many times over on the same data."""
    found = {"proportional": [], "equal": [], "chick": [], "runs": []}
    for macrorep in range(REPEATS):
        one = bench(noisy, OBSERVED, macrorep=macrorep)
        found["proportional"].append(one("bma", DRAWS, interval="mean"))
        found["equal"].append(one("bma", DRAWS, allocation="equal"))
        found["chick"].append(one("chick", DRAWS))
        found["runs"].append(next(one.y(arm) for arm in one.runs if arm[0] == "chick"))
    return found


def squared_errors(estimates):
    return np.array([one.estimate - BETA for one in estimates]) ** 2


def test_theorem_4_2_the_variance_of_a_run_has_three_parts(repeated):
    parts = np.array([V_MODEL, P @ SIGMA2, P @ TAU2])
    assert agrees([np.mean((y - BETA) ** 2) for y in repeated["runs"]], parts.sum())
    # Equation 4.27 also holds the sampling error of the models' means.
    excess = [P * (1 - P) @ THETA / (DRAWS / 2), 0, 0]
    found = [(one.variance.model, one.variance.parameter, one.variance.stochastic) for one in repeated["equal"]]
    assert agrees(found, parts + excess)


@pytest.mark.parametrize(("allocation", "counts"), [("equal", [10, 10]), ("proportional", [12, 8])])
def test_theorem_4_3_the_variance_of_the_estimate(repeated, allocation, counts):
    assert [model["draws"] for model in repeated[allocation][0].details["models"].values()] == counts
    assert agrees([one.estimate for one in repeated[allocation]], BETA)
    assert agrees(squared_errors(repeated[allocation]), P**2 @ (THETA / counts))


def test_theorem_4_4_proportional_allocation_saves_the_model_variance(repeated):
    saved = squared_errors(repeated["chick"]) - squared_errors(repeated["proportional"])
    assert agrees(saved, V_MODEL / DRAWS) and not agrees(saved, 0)


@pytest.mark.parametrize("method", ["proportional", "chick"])
def test_intervals_for_the_posterior_mean_cover_it(repeated, method):
    assert repeated[method][0].target == "posterior mean"
    covered = sum(one.lower <= BETA <= one.upper for one in repeated[method])
    assert stats.binomtest(covered, REPEATS, 0.9).pvalue > 1e-3


def test_the_mixture_interval_has_the_posterior_quantiles(bench):
    def cdfs(y):
        return np.array([MEAN.cdf(np.sqrt(y)), VARIANCE.cdf(y)])

    found = bench(quiet, OBSERVED)("bma", 4000, 1, allocation="equal")
    for limit, level in ((found.lower, 0.05), (found.upper, 0.95)):
        at = cdfs(optimize.brentq(lambda y, level=level: P @ cdfs(y) - level, 0.01, 10))
        assert P @ cdfs(limit) == pytest.approx(level, abs=4 * np.sqrt(P**2 @ (at * (1 - at)) / 2000))


def test_the_averaged_interval_is_equation_4_31_and_hides_model_uncertainty(bench):
    one = bench(noisy, OBSERVED)
    found, mixture = (one("bma", 200, allocation="equal", interval=kind) for kind in ("averaged", "mixture"))
    ordered = np.sort(P @ [one.y(arm).mean(axis=1) for arm in ARMS])
    assert (found.lower, found.upper) == pytest.approx(ordered[[4, 94]])
    assert mixture.lower < found.lower < found.upper < mixture.upper and one.cost == 400
    with pytest.raises(BadInput, match="allocation=equal"):
        one("bma", interval="averaged")


def test_optimal_allocation_is_equation_4_37_and_keeps_its_pilot(bench):
    one = bench(noisy, OBSERVED)
    found = one("bma", 1000, allocation="optimal", pilot=100)
    weights = P * [one.y(arm)[:100].mean(axis=1).std(ddof=1) for arm in ARMS]
    counts = [model["draws"] for model in found.details["models"].values()]
    assert counts == pytest.approx(1000 * weights / weights.sum(), abs=1)
    assert one.cost == 2000


def test_latin_hypercubes_have_a_draw_in_each_stratum_of_each_model(bench):
    one = bench(quiet, OBSERVED)
    assert list(one("bma", 50, 1, latin=True).details["models"]) == [model for _, model in ARMS]
    exponential, normal = (one.y(arm)[:, 0] for arm in one.runs)
    assert sorted((30 * MEAN.cdf(np.sqrt(exponential))).astype(int)) == list(range(30))
    assert sorted((20 * VARIANCE.cdf(normal)).astype(int)) == list(range(20))
    one = bench(quiet, OBSERVED)
    one("bma", 100, 1, latin=True, allocation="optimal")
    assert one.cost == 100


def test_models_beyond_the_listed_ones_are_drawn_in_proportion(bench):
    one = bench(quiet, dict.fromkeys("abc", OBSERVED["x"]))
    models = one("bma", 1000, 1, max_models=2).details["models"]
    chances = {
        ",".join(f"{name}={FAMILIES[i]}" for name, i in zip("abc", pick, strict=True)): P[list(pick)].prod()
        for pick in itertools.product(range(2), repeat=3)
    }
    others = {label: chance for label, chance in chances.items() if label not in models}
    assert len(others) == 6 and models["others"]["probability"] == pytest.approx(sum(others.values()))
    draws = list(one.draws.values())[-1].values()
    labels = [",".join(f"{name}={d.family}" for name, d in draw.inputs.items()) for draw in draws]
    expected = len(labels) * np.array(list(others.values())) / sum(others.values())
    assert stats.chisquare([labels.count(label) for label in others], expected).pvalue > 1e-3


def test_thirty_inputs_with_a_billion_models(bench):
    found = bench(quiet, {f"x{i}": OBSERVED["x"] for i in range(30)})("bma", 100, 1)
    models = found.details["models"]
    assert len(models) == 9 and sum(model["draws"] for model in models.values()) == 100
    error = np.sqrt(30 * (V_MODEL + P @ SIGMA2) / models["others"]["draws"])
    assert found.estimate == pytest.approx(30 * BETA, abs=4 * error)


def test_partial_bayes_is_one_model_on_the_runs_of_bma(bench):
    one = bench(noisy, OBSERVED)
    one("bma", 1000, allocation="equal")
    for k, family in enumerate(FAMILIES):
        found = one("partial_bayes", 500, family=family)
        assert found.details["probability"] == pytest.approx(P[k])
        assert found.estimate == pytest.approx(BETAS[k], abs=4 * np.sqrt(THETA[k] / 500))
    assert one.cost == 2000
