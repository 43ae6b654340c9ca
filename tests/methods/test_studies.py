"""Methods through the whole pipeline, on models whose answers are known."""

import numpy as np
import pytest
from scipy import stats

from macrorep import analyze, run
from sim.streams import generator

QUIETLY = {"executor": "serial", "report": False}
N, SAMPLES, DRAWS, REPS, MACROREPS = 50, 100, 40, 4, 200


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    """The mean of SAMPLES exponential values, fitted to N data with a true mean of 1."""
    result = run(
        model="linear",
        params={"samples": SAMPLES},
        inputs={"x": {"generate": {"family": "exponential", "mean": 1}, "n": N, "families": ["exponential"]}},
        methods=["classical", "bootstrap", "bayes"],
        macroreps=MACROREPS,
        draws=DRAWS,
        reps=REPS,
        out=tmp_path_factory.mktemp("coverage"),
        **QUIETLY,
    )
    table = result.estimates.to_pylist()
    return lambda method, *names: np.array([[row[n] for n in names] for row in table if row["method"] == method]).T


def reference_limits(method, size=20_000):
    """The same intervals from the exact distributions: a mean of exponential values is gamma."""
    rng = generator(0, "reference", method)
    fitted = rng.gamma(N, 1 / N, (size, 1))
    if method == "classical":
        y = fitted * rng.gamma(SAMPLES, 1 / SAMPLES, (size, REPS))
        return np.array(stats.ttest_1samp(y, 0, axis=1).confidence_interval(0.9))
    error = rng.gamma(N, 1 / N, (size, DRAWS))
    noise = rng.gamma(SAMPLES * REPS, 1 / (SAMPLES * REPS), (size, DRAWS))
    return np.sort(fitted * (error if method == "bootstrap" else 1 / error) * noise)[:, [1, 37]].T


@pytest.mark.parametrize("method", ["classical", "bootstrap", "bayes"])
def test_coverage_and_length_match_an_independent_implementation(rows, method):
    (lower, upper), (low, high) = rows(method, "lower", "upper"), reference_limits(method)
    covered = int(np.sum((lower <= 1) & (upper >= 1)))
    assert stats.binomtest(covered, MACROREPS, np.mean((low <= 1) & (high >= 1))).pvalue > 1e-3
    assert stats.ttest_ind(upper - lower, high - low, equal_var=False).pvalue > 1e-3
    assert (stats.binomtest(covered, MACROREPS, 0.9).pvalue > 1e-3) == (method != "classical")


SQUARE = 1 + 1 / N  # the expected square of the fitted mean


@pytest.mark.parametrize(
    ("method", "parameter", "stochastic"),
    [
        ("bayes", N**2 / ((N - 1) ** 2 * (N - 2)), N**2 / ((N - 1) * (N - 2))),
        ("bootstrap", 1 / N, (1 + DRAWS * SQUARE) / (DRAWS + 1)),
    ],
)
def test_variance_components_match_theory(rows, method, parameter, stochastic):
    found = rows(method, "variance_parameter", "variance_stochastic")
    expected = SQUARE * np.array([[parameter], [stochastic / SAMPLES]])
    assert (stats.ttest_1samp(found, expected, axis=1).pvalue > 1e-3).all()


def test_a_candidate_added_later_reuses_the_runs_of_the_others(tmp_path):
    data, calls = generator(0, "data").gamma(1.5, 1, 30), tmp_path / "calls"
    model = tmp_path / "logged.py"
    model.write_text(
        f"def simulate(inputs, rng):\n    with open({str(calls)!r}, 'a') as log:\n        log.write('.')\n"
        "    return inputs['x'].draw(10).mean()\n"
    )

    def study(families, out):
        inputs = {"x": {"data": data, "families": families, "occam": None}}
        keys = {"methods": ["bma"], "draws": 60, "reps": 2, "out": tmp_path / out}
        return analyze(model=f"{model}:simulate", inputs=inputs, **keys, **QUIETLY)

    before = study(["exponential", "gamma"], "grown").runs.to_pylist()
    calls.write_text("")
    grown = study(["exponential", "gamma", "weibull"], "grown")
    added = [row for row in grown.runs.to_pylist() if row not in before]
    assert 0 <= len(calls.read_text()) - len(added) <= 2  # The checks of the model cost two runs.
    assert {row["model"] for row in added if row["method"] == "bma"} == {"x=weibull"}
    assert grown.results == study(["exponential", "gamma", "weibull"], "fresh").results


def test_shares_and_narrowing_on_a_linear_model_match_theory(tmp_path):
    """An exponential's posterior mean is inverse gamma, and a run adds its square over `samples`."""
    weights, sizes, samples, reps = {"a": 1.0, "b": -2.0, "c": 0.5}, {"a": 40, "b": 400, "c": 100}, 50, 3
    data = {name: generator(0, "advice", name).exponential(1, n) for name, n in sizes.items()}
    (row,) = analyze(
        model="linear",
        params={"weights": weights, "samples": samples},
        inputs={name: {"data": x, "families": ["exponential"]} for name, x in data.items()},
        methods=["bayes"],
        draws=1500,
        reps=reps,
        out=tmp_path,
        **QUIETLY,
    ).results
    means = {name: stats.invgamma(len(x), scale=abs(weights[name]) * x.sum()) for name, x in data.items()}
    signal, noise = sum(m.var() for m in means.values()), sum(m.moment(2) for m in means.values()) / samples / reps

    def narrows_by(found, variance):
        return abs(found["narrowing"] - 1 + np.sqrt(1 - variance / 2 / (signal + noise))) < 4 * found["narrowing_se"]

    assert [found["input"] for found in row["advice"]["inputs"]] == list(sizes)
    for found in row["advice"]["inputs"]:
        variance = means[found["input"]].var()
        assert abs(found["share"] - variance / signal) < 4 * found["share_se"] and narrows_by(found, variance)
    assert narrows_by(row["advice"]["runs"], noise)


def depot(inputs, rng, initial, length):
    waiting, stock = initial
    assert type(waiting) is int and waiting >= 0
    series = {"waiting": [], "stock": []}
    for arrivals in inputs["arrivals"].draw(length):
        waiting = rng.binomial(waiting, 0.8) + int(arrivals)
        stock = 0.8 * stock + arrivals / 3
        series["waiting"].append(waiting)
        series["stock"].append(stock)
    return series


def test_wabr_balances_a_users_vector_state_with_a_whole_part(tmp_path):
    """Both parts forget their start at the rate 0.8, and settle at 15 and 5."""

    def study(methods):
        return analyze(
            model=depot,
            params={"initial": [0, 0.0], "length": 20},
            inputs={"arrivals": {"family": "poisson", "mean": 3}},
            methods=methods,
            method={"wabr": {"correlation": 0.8, "integer": [True, False], "minimum": 0}}
            | {"abr": {"integer": [True, False], "minimum": 0}},
            reps=500,
            out=tmp_path,
            **QUIETLY,
        )

    study(["abr"])  # so that wabr reads its first runs from the store
    left = {"abr": np.mean(0.8 ** np.arange(1, 11)) ** 2, "wabr": 0}
    results = study(["abr", "wabr"]).results
    assert len(results) == 4
    for row in results:
        error = (row["upper"] - row["estimate"]) / stats.t.ppf(0.95, 499)
        expected = {"waiting": 15, "stock": 5}[row["output"]] * (1 - left[row["method"]])
        assert row["estimate"] == pytest.approx(expected, abs=4 * error)
