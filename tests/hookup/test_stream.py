"""What a model can do with a stream."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import macrorep
from sim.inputs import distribution
from sim.stream import Group, OrderedStream, Stream
from sim.streams import generator


def stream(family, **parameters):
    return distribution({"family": family, **parameters}).open(generator(3, family), False)


def test_next_and_draw_keep_their_random_numbers():
    rng, service = generator(3, "gamma"), stream("gamma", shape=2, scale=3)
    block, drawn, later = rng.gamma(2, 3, 256), rng.gamma(2, 3, 5), rng.gamma(2, 3, 256)
    assert service.next() == block[0]
    assert service.draw(5).tolist() == drawn.tolist()
    assert [service.next() for _ in range(257)] == [*block[1:], *later[:2]]


RELEASED = [
    {"family": "bernoulli", "p": 0.3},
    {"family": "beta", "a": 0.5, "b": 2},
    {"family": "exponential", "mean": 2},
    {"family": "gamma", "shape": 0.5, "scale": 2},
    {"family": "geometric", "p": 0.3},
    {"family": "lognormal", "mu": 0, "sigma": 1},
    {"family": "negative_binomial", "n": 2, "p": 0.3},
    {"family": "normal", "mean": 0.5, "sd": 1, "positive": True},
    {"family": "poisson", "mean": 30},
    {"family": "shifted_weibull", "shape": 1.7, "scale": 2, "shift": 1},
    {"family": "triangular", "low": 0, "mode": 1, "high": 3},
    {"family": "uniform", "low": 0, "high": 3},
]


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("keys", RELEASED, ids=lambda keys: keys["family"])
def test_next_gives_the_values_of_whole_blocks_as_stored_studies_need(keys, common):
    one, other = (distribution(keys).open(generator(3), common) for _ in range(2))
    assert [one.next() for _ in range(300)] == [*other.draw(256), *other.draw(256)[:44]]


def test_sample_gives_what_next_and_draw_would():
    one, other = stream("exponential", mean=2), stream("exponential", mean=2)
    assert isinstance(one, macrorep.Stream)
    assert one.sample() == other.next()
    assert one.sample(size=4).tolist() == other.draw(4).tolist()
    assert one.sample((2, 3)).tolist() == other.draw(6).reshape(2, 3).tolist()
    assert one.sample(0).shape == (0,)


def test_counts_are_ints_from_sample_and_serve_as_indices_from_next():
    size = stream("poisson", mean=3)
    assert type(size.sample()) is int
    assert size.sample(5).dtype == np.int64
    assert size.draw(5).dtype == np.float64
    count = size.next()
    assert isinstance(count, float)
    assert np.arange(100)[count] == len(range(count)) == count
    assert stream("constant", value=2.5).sample(2).tolist() == [2.5, 2.5]


def test_mean_and_parameters_are_those_of_the_draw_and_count_as_reading_it():
    service = stream("gamma", shape=2, scale=3)
    assert not service.read
    assert (service.mean, service.family, service.parameters) == (6, "gamma", {"shape": 2, "scale": 3})
    assert service.read


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_copies_never_repeat_a_value(duplicate):
    service = stream("exponential", mean=2)
    service.next()
    copies = [service, duplicate(service), duplicate(service)]
    values = [value for one in copies for value in [one.next(), *one.draw(3)]]
    assert len(set(values)) == len(values)


def test_taken_is_what_was_handed_out():
    service = stream("exponential", mean=2)
    service.record()
    first, drawn = service.next(), service.draw(3)
    expected = [*drawn, first, service.sample()]
    drawn[:] = 0
    assert service.taken().tolist() == expected


class Pairs(Stream):
    def _values(self, size):
        return self._rng.random((size, 2))


def test_rows_are_tuples_one_at_a_time_and_arrays_in_bulk():
    pairs = Pairs(None, generator(1))
    pairs.record()
    row = pairs.next()
    assert type(row) is tuple
    assert pairs.sample((3, 4)).shape == (3, 4, 2)
    assert tuple(pairs.taken()[-1]) == row


class Counting(OrderedStream):
    made = 0

    def _values(self, size):
        self.made += size
        return np.arange(self.made - size, self.made, dtype=float)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(["next", "draw", "peek"]), st.integers(0, 300)), max_size=8))
def test_an_ordered_stream_skips_and_repeats_nothing(steps):
    counting, seen = Counting(None, generator(1)), []
    counting.record()
    for step, size in steps:
        if step == "peek":
            counting._put_back(counting._take(size))
        else:
            seen += [counting.next() for _ in range(size)] if step == "next" else counting.draw(size).tolist()
    assert seen == list(range(len(seen))) == counting.taken().tolist()


def test_a_group_names_its_labels_when_it_is_misused():
    care = Group("care", {"minor": stream("constant", value=1), "trauma": stream("constant", value=9)})
    assert care["trauma"].next() == 9
    with pytest.raises(KeyError, match="no group 'major'; it has 'minor', 'trauma'"):
        care["major"]
    with pytest.raises(TypeError, match=r"inputs\['care'\]\['minor'\]"):
        care.draw(3)


def test_one_input_gives_two_desks_of_ciw_independent_values():
    import ciw

    service = stream("exponential", mean=1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Deterministic(20.0), None],
        service_distributions=[service.ciw(), service.ciw()],
        routing=[[0.0, 1.0], [0.0, 0.0]],
        number_of_servers=[1, 1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(400, method="Finish")
    first, second = ([one.service_time for one in simulation.get_all_records() if one.node == k] for k in (1, 2))
    assert abs(np.corrcoef(first[:400], second[:400])[0, 1]) < 4 / np.sqrt(400)
