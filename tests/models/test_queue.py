import math

import numpy as np
import pytest

from benchmarks.simpy_models import queue_times
from sim.errors import BadInput, NoEstimate

LOGNORMAL = {"family": "lognormal", "mu": -0.3, "sigma": 0.7}
UNIFORM = {"family": "uniform", "low": 0.0, "high": 2.0}


@pytest.mark.parametrize(("servers", "capacity"), [(1, None), (1, 1), (1, 4), (2, None), (3, 3), (3, 4), (6, 11)])
def test_agrees_with_simpy(servers, capacity, build, laws, streams):
    model = build("queue", servers=servers, capacity=capacity, customers=1500, warmup=100)
    inputs = laws(interarrival=1 / servers, service=LOGNORMAL)
    times = queue_times(zip(*(s.draw(1600) for s in streams(inputs).values()), strict=True), servers, capacity)
    expected = np.mean([time for number, time in times.items() if number >= 100])
    assert model(streams(inputs), None)["time_in_system"] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("servers", "capacity", "gap", "service", "known"),
    [
        (1, None, 2.0, 1.0, 2.0),
        (2, None, 1.0, 1.0, 4 / 3),
        (3, None, 0.5, 1.0, 13 / 9),
        (1, 10, 1 / 0.7, 1.0, 3.0426),
        (1, 5, 1.0, 1.0, 3.0),
        (2, 3, 0.5, 1.0, 1.2),
        (4, 4, 0.2, 1.0, 1.0),
        (1, None, 2.0, UNIFORM, 5 / 3),
    ],
)
def test_formula_and_simulation_give_the_known_time(servers, capacity, gap, service, known, build, laws, simulate):
    model, inputs = build("queue", servers=servers, capacity=capacity), laws(interarrival=gap, service=service)
    assert model.truth(inputs)["time_in_system"] == pytest.approx(known, abs=5e-5)
    mean, se = simulate(model, inputs, 200)
    assert abs(mean - known) < 4 * se
    assert model.check(inputs) == []


@pytest.mark.parametrize("servers", [1, 3])
def test_unstable_queue_warns_and_runs(servers, build, laws, streams):
    model, inputs = build("queue", servers=servers), laws(interarrival=0.2, service=1.0)
    assert model.truth(inputs)["time_in_system"] == math.inf
    assert "overloaded" in model.check(inputs)[0]
    assert math.isfinite(model(streams(inputs), None)["time_in_system"])


def test_formulas_hold_for_large_systems(build, laws):
    assert build("queue", servers=2000).truth(laws(interarrival=1e-3, service=1.0)) == pytest.approx(
        {"time_in_system": 1}
    )
    assert build("queue", capacity=5000).truth(laws(interarrival=0.5, service=1.0)) == pytest.approx(
        {"time_in_system": 4999}
    )


def test_refusals(build, laws, streams):
    with pytest.raises(BadInput, match="simulate"):
        build("queue").truth(laws(interarrival=UNIFORM, service=0.5))
    with pytest.raises(BadInput, match="service can be negative"):
        build("queue").check(laws(interarrival=2.0, service=UNIFORM | {"low": -1.0}))
    with pytest.raises(NoEstimate, match="full"):
        build("queue", capacity=1)(streams(laws(interarrival={"family": "constant", "value": 0}, service=1.0)), None)
