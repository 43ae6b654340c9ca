import numpy as np
import pytest
import simpy

from sim.models.transient_time_average import Model


class Fixed:
    def __init__(self, values):
        self.values = iter(values)

    def draw(self, size):
        return np.array([next(self.values) for _ in range(size)])


def in_simpy(gaps, services, initial, length):
    env = simpy.Environment()
    server, stays, done = simpy.Resource(env), [], env.event()

    def customer():
        stays.append(stay := [env.now, np.inf])
        number = len(stays)
        with server.request() as turn:
            yield turn
            yield env.timeout(services[number - 1])
        stay[1] = env.now
        if number == length:
            done.succeed()

    def source():
        for gap in gaps:
            yield env.timeout(gap)
            env.process(customer())

    for _ in range(initial):
        env.process(customer())
    env.process(source())
    env.run(done)
    return sum(min(left, env.now) - came for came, left in stays) / env.now


@pytest.mark.parametrize(("initial", "length", "load"), [(0, 40, 0.9), (7, 30, 0.5), (12, 5, 0.9), (0, 20, 3.0)])
def test_its_mean_is_simpys_time_average(initial, length, load):
    rng = np.random.default_rng(length)
    gaps, services = rng.exponential(1, 1000), rng.exponential(load, 1000)
    series = Model(initial, length)({"interarrival": Fixed(gaps), "service": Fixed(services)}, None)
    assert series["number_in_system"].mean() == pytest.approx(in_simpy(gaps, services, initial, length))
