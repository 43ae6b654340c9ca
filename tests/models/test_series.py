import numpy as np
import pytest

from sim.errors import BadInput, NoEstimate


def test_ar1_has_its_mean_and_variance(build, laws, simulate):
    model, inputs = build("ar1", length=30), laws(noise={"family": "normal", "mu": 0, "sigma": 1})
    mean, se = simulate(model, inputs, 4000)
    decay = 0.9 ** np.arange(1, 31)
    assert (abs(mean - 8.12 * (1 - decay)) < 4 * se).all()
    np.testing.assert_allclose(se**2 * 4000, (1 - decay**2) / 0.19, rtol=4 * np.sqrt(2 / 4000))


def test_ar1_settles_at_its_truth(build, laws, streams):
    model, inputs = build("ar1", length=400), laws(noise={"family": "constant", "value": 0.5})
    assert model(streams(inputs), None)["x"][-1] == pytest.approx(model.truth(inputs)["x"])


@pytest.mark.parametrize(("servers", "initial"), [(1, 0), (1, 12), (3, 2), (5, 80)])
def test_simulated_transient_agrees_with_the_exact_one(servers, initial, build, laws, simulate):
    params = {"servers": servers, "initial": initial, "length": 60}
    model, exact = build("transient_queue", **params), build("exact_transient", **params)
    inputs = laws(interarrival=1.0, service=0.9 * servers)
    mean, se = simulate(model, inputs, 4000)
    assert (abs(mean - exact({}, None)["number_in_system"]) <= 4 * se).all()
    assert model.truth(inputs) == pytest.approx(exact.truth({}))


@pytest.mark.parametrize(
    ("servers", "length", "percent"),
    [(1, 200, -34.9), (1, 400, -22.0), (1, 800, -12.2), (1, 4000, -2.5), (3, 200, -31.9), (3, 4000, -2.3)],
)
def test_bias_of_a_run_from_empty(servers, length, percent, build):
    """The M/M/1 figures are those of Koksalan and Basoz, Table 1; the others are from an independent program."""
    model = build("exact_transient", servers=servers, length=length)
    bias = model({}, None)["number_in_system"].mean() / model.truth({})["number_in_system"] - 1
    assert 100 * bias == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize("initial", [0, 500])
def test_exact_transient_settles_at_its_truth(initial, build):
    model = build("exact_transient", servers=4, load=0.6, initial=initial, length=3000)
    assert model({}, None)["number_in_system"][-1] == pytest.approx(model.truth({})["number_in_system"], rel=1e-9)


@pytest.mark.parametrize("name", ["transient_queue", "exact_transient"])
def test_initial_state_moves_to_the_nearest_feasible(name, build, laws, streams):
    def series(initial):
        return build(name, initial=initial)(streams(laws(interarrival=1.0, service=0.9)), None)["number_in_system"]

    assert np.array_equal(series(-3.2), series(0))
    assert np.array_equal(series(6.6), series(7))
    assert series(7).sum() > series(6).sum()
    with pytest.raises(NoEstimate, match="initial"):
        series(1e15)


def test_general_transient_queue_has_no_formula(build, laws):
    with pytest.raises(BadInput, match="simulate"):
        build("transient_queue").truth(laws(interarrival=1.0, service={"family": "constant", "value": 0.5}))
