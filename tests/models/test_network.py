import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.kernels import RATES
from benchmarks.simpy_models import network_delays
from sim.errors import BadInput, NoEstimate
from sim.models import _switching
from sim.models.network import Link

GAPS = {name: 1 / rate for name, rate in RATES.items()}
MIXTURE = {
    "family": "mixture",
    "components": [
        {"weight": 0.6, "family": "exponential", "mean": 300},
        {"weight": 0.3, "family": "lognormal", "mu": 5.46, "sigma": 0.7},
        {"weight": 0.1, "family": "uniform", "low": 290, "high": 310},
    ],
}


@pytest.fixture(params=[False, True], ids=["independent", "common"])
def compare(streams, request):
    """Check each message's delay against SimPy on the same values."""

    fresh = partial(streams, common=request.param)

    def compare(model, inputs):
        given, counting = fresh(inputs), fresh(inputs)
        lengths = given["length"].draw(20_000 * len(model.routes))
        counts = [np.sum(counting[name].draw(20_000).cumsum() < model.duration) for name in model.routes]
        dealt = lengths.reshape(-1, len(counts)).T if request.param else np.split(lengths, np.cumsum(counts)[:-1])
        hands = {name: iter(hand) for name, hand in zip(model.routes, dealt, strict=True)}
        gaps = {name: given[name].next for name in model.routes}
        expected = np.concatenate(list(network_delays(model, gaps, lambda name: next(hands[name])).values()))
        np.testing.assert_allclose(model.delays(fresh(inputs)), expected, rtol=1e-9)
        assert model(fresh(inputs), None)["delay"] == pytest.approx(expected.mean(), rel=1e-10)

    return compare


def test_ring_agrees_with_simpy(build, laws, compare):
    compare(build("network", duration=12), laws(length=300, **GAPS))


@pytest.mark.parametrize("seed", range(6))
def test_random_topology_agrees_with_simpy(seed, build, laws, compare):
    rng = np.random.default_rng(seed)
    nodes = list("abcdefg")
    routes = {f"flow{k}": rng.permutation(nodes)[: rng.integers(4, 8)].tolist() for k in range(8)}
    routes["back"] = ["a", "b", "a", "b"]
    links = [
        {"ends": [a, b], "capacity": rng.uniform(5, 20), "propagation": rng.uniform(0, 0.05)}
        for a in nodes
        for b in nodes
        if a < b
    ]
    node_time = {node: rng.uniform(0, 0.5) for node in nodes}
    model = build("network", duration=150, links=links, routes=routes, node_time=node_time)
    compare(model, laws(length=1, **{name: rng.uniform(0.4, 2) for name in routes}))


def test_overloaded_link_warns_and_agrees_with_simpy(build, laws, compare, monkeypatch):
    model, inputs = build("network", duration=5), laws(length=300, **GAPS | {"gap_3_1": 1 / 700})
    assert [warning.split(" is overloaded")[0] for warning in model.check(inputs)] == ["link 1-2", "link 2-3"]
    heap, calls = _switching.with_heaps, []
    monkeypatch.setattr(_switching, "with_heaps", lambda *arguments: calls.append(1) or heap(*arguments))
    compare(model, inputs)
    assert calls


def test_both_event_lists_break_ties_alike(build, laws, streams, monkeypatch):
    links = [{"ends": [k, k % 4 + 1], "capacity": 64, "propagation": 0} for k in range(1, 5)]
    model = build("network", duration=300, node_time=2**-6, links=links)
    inputs = laws(**{name: {"family": "constant", "value": 1} for name in model.inputs()})
    delays = model.delays(streams(inputs))
    monkeypatch.setattr(_switching, "with_sorted_lists", lambda *_: np.empty(0))
    assert np.array_equal(delays, model.delays(streams(inputs)))


@pytest.mark.parametrize(("length", "known"), [(300, 0.00814), (MIXTURE, 0.00804)])
def test_mean_delay(length, known, build, laws, simulate):
    model, inputs = build("network"), laws(length=length, **GAPS)
    mean, se = simulate(model, inputs, 300)
    assert 4 * se < 0.003 * known
    assert mean == pytest.approx(known, rel=0.003)
    assert model.check(inputs) == []


def test_very_uneven_flows_on_one_link_are_an_mm1_queue(build, laws, simulate):
    routes = {f"flow{k}": [1, 2] for k in range(100)}
    links = [{"ends": [1, 2], "capacity": 1, "propagation": 0}]
    model = build("network", duration=150_000, node_time=0, links=links, routes=routes)
    mean, se = simulate(model, laws(length=1, **dict.fromkeys(routes, 99 / 0.01) | {"flow7": 1 / 0.49}), 30)
    assert abs(mean - 2) < 4 * se


@pytest.mark.parametrize("changed", ["gap_1_2", "gap_3_1"])
@pytest.mark.parametrize("length", [300, MIXTURE])
def test_change_of_one_rate_leaves_each_message_its_length(changed, length, build, laws, streams, monkeypatch):
    hands = []

    def record(births, lengths, counts, *_):
        hands.append(np.split(lengths, counts.cumsum()[:-1]))
        return np.zeros(1)

    monkeypatch.setattr(_switching, "with_sorted_lists", record)
    for gaps in (GAPS, GAPS | {changed: GAPS[changed] * 0.9}):
        build("network")(streams(laws(length=length, **gaps), common=True), None)
    for before, after in zip(*hands, strict=True):
        assert np.array_equal(before, after[: before.size])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"routes": {"direct": (1, 3)}}, "routes.direct needs a link 1-3"),
        ({"routes": {"still": (1,)}}, "routes.still"),
        ({"routes": {"length": (1, 2)}}, "routes.length"),
        ({"links": (Link((1, 2), -5, 0),)}, r"capacity \(link 1-2\)"),
        ({"links": (Link((1, 2), 5, math.nan),)}, r"propagation \(link 1-2\)"),
        ({"links": (Link((1, 2), 5, 0), Link((2, 1), 5, 0))}, "1-2 twice"),
        ({"links": (Link((1, 1), 5, 0),)}, "to itself"),
    ],
)
def test_bad_topology_is_refused_by_name(change, message, build):
    with pytest.raises(BadInput, match=message):
        replace(build("network"), **change)


@pytest.mark.parametrize(
    ("gap", "error"),
    [({"family": "constant", "value": 0}, NoEstimate), ({"family": "uniform", "low": -1, "high": 2}, BadInput)],
)
def test_bad_gaps_are_refused_by_name(gap, error, build, laws, streams):
    model, inputs = build("network"), laws(length=300, **GAPS | {"gap_2_4": gap})
    with pytest.raises(BadInput, match="gap_2_4"):
        model.check(inputs)
    with pytest.raises(error, match="gap_2_4"):
        model(streams(inputs), None)


def test_negative_length_is_refused(build, laws, streams):
    with pytest.raises(BadInput, match="input length"):
        build("network")(streams(laws(length={"family": "uniform", "low": -1, "high": 600}, **GAPS)), None)


def test_run_with_no_message_says_so(build, laws, streams):
    with pytest.raises(NoEstimate, match="duration"):
        build("network", duration=1e-12)(streams(laws(length=300, **GAPS)), None)
