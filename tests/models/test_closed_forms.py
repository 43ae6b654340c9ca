import math

import numpy as np
import pytest
from scipy import special

from sim.inputs import edf
from sim.streams import generator


def uniform(low, high):
    return {"family": "uniform", "low": low, "high": high}


def constant(value):
    return {"family": "constant", "value": value}


BIMODAL = {"family": "mixture", "components": [{"weight": 0.7} | uniform(0, 1), {"weight": 0.3} | uniform(1000, 1001)]}


@pytest.mark.parametrize("errors", ["normal", "lognormal"])
@pytest.mark.parametrize("correlation", [0.9, -0.2])
def test_polynomial_response_has_its_moments(errors, correlation, build):
    params = {"coefficients": [1, 2, 0.25], "errors": errors, "correlation": correlation}
    models, runs = [build("polynomial_response", x=x, **params) for x in (-1, 0, 1)], 20_000
    means = np.array([model.truth({})["y"] for model in models])
    assert means.tolist() == [-0.75, 1, 3.25]
    y = np.array(
        [[model({}, rng)["y"] for _ in range(runs)] for model, rng in zip(models, map(generator, [0] * 3), strict=True)]
    )
    z = (y - means[:, None]) / np.array([[1.0], [1.818], [0.182]])
    for values, expected in [(z, 0), (z * z, 1), (z * np.roll(z, 1, axis=0), correlation)]:
        assert (abs(values.mean(axis=1) - expected) < 4 * values.std(axis=1) / math.sqrt(runs)).all()
    assert (z.min() > -1 / math.sqrt(math.e - 1)) == (errors == "lognormal")


@pytest.mark.parametrize(
    ("arrival", "service", "known"),
    [
        (uniform(0, 1), uniform(1, 2), 2 * math.log(2) - 0.5),
        (constant(1), uniform(2, 3), math.log(2)),
        (constant(1), constant(3), 0.5),
        (constant(1), uniform(1, 2), math.inf),
        (uniform(0, 1.1), uniform(1, 2), math.inf),
    ],
)
def test_mm1_formula_truth(arrival, service, known, build, laws):
    truth = build("mm1_formula").truth(laws(arrival_rate=arrival, service_rate=service))
    assert truth["number_in_system"] == pytest.approx(known, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "params", "specs"),
    [
        ("mm1_formula", {}, {"arrival_rate": uniform(0, 1), "service_rate": uniform(1.5, 2)}),
        ("linear", {"weights": {"a": 2, "b": -0.5}}, {"a": 3.0, "b": BIMODAL}),
        ("project", {}, {"duration": BIMODAL}),
        ("project", {"tasks": 7}, {"duration": {"family": "normal", "mu": -3, "sigma": 2}}),
        ("newsvendor", {"stock": 500}, {"demand": BIMODAL}),
        ("newsvendor", {}, {"demand": {"family": "gamma", "shape": 0.2, "scale": 5}}),
    ],
)
def test_runs_average_to_the_truth(name, params, specs, build, laws, simulate):
    model, inputs = build(name, **params), laws(**specs)
    mean, se = simulate(model, inputs, 2000)
    (truth,) = model.truth(inputs).values()
    assert abs(mean - truth) < 4 * se


@pytest.mark.parametrize(
    ("duration", "tasks", "known"),
    [
        (1e-6, 3, 11e-6 / 6),
        (uniform(1e6, 1e6 + 1), 4, 1e6 + 0.8),
        (constant(2), 3, 2),
        (BIMODAL, 1, 300.5),
        (BIMODAL, 2, 0.49 * 2 / 3 + 0.42 * 1000.5 + 0.09 * (1000 + 2 / 3)),
        ({"family": "normal", "mu": 0, "sigma": 1}, 3, 1.5 / math.sqrt(math.pi)),
        ({"family": "lognormal", "mu": 0, "sigma": 4}, 2, 2 * math.exp(8) * special.ndtr(4 / math.sqrt(2))),
    ],
)
def test_project_truth(duration, tasks, known, build, laws):
    assert build("project", tasks=tasks).truth(laws(duration=duration))["makespan"] == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize("stock", [0, 0.5, 40, 1e9])
def test_newsvendor_truth_with_a_heavy_tail(stock, build, laws):
    mean, d = math.exp(4.5), math.log(max(stock, 1e-300)) / 3
    short = mean * special.ndtr(3 - d) - stock * special.ndtr(-d)
    truth = build("newsvendor", stock=stock).truth(laws(demand={"family": "lognormal", "mu": 0, "sigma": 3}))
    assert truth["cost"] == pytest.approx(3 * short + short + stock - mean, rel=1e-9)


@pytest.mark.parametrize("data", [np.arange(500.0), np.random.default_rng(0).lognormal(size=300)])
def test_truths_over_a_step_function(data, build):
    law, data = edf(data, "a", "step"), np.sort(data)
    longest = data @ np.diff((np.arange(data.size + 1) / data.size) ** 3)
    assert build("project").truth({"duration": law})["makespan"] == pytest.approx(longest, rel=1e-8)
    stock = data.mean()
    cost = np.maximum(stock - data, 3 * (data - stock)).mean()
    assert build("newsvendor", stock=stock).truth({"demand": law})["cost"] == pytest.approx(cost, rel=1e-8)
