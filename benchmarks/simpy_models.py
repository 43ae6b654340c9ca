"""The queue and the network in plain SimPy: the tests' reference, and the benchmark's baseline."""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import simpy

from sim.models import network


def queue_times(
    customers: Iterable[tuple[float, float]], servers: int = 1, capacity: int | None = None
) -> dict[int, float]:
    """The time in system of each admitted customer, by its place in `customers`: pairs of gap and service."""
    env = simpy.Environment()
    desk = simpy.Resource(env, servers)
    times = {}

    def customer(number: int, service: float) -> Any:
        arrival = env.now
        with desk.request() as turn:
            yield turn
            yield env.timeout(service)
        times[number] = env.now - arrival

    def source() -> Any:
        for number, (gap, service) in enumerate(customers):
            yield env.timeout(gap)
            if capacity is None or desk.count + len(desk.queue) < capacity:
                env.process(customer(number, service))

    env.process(source())
    env.run()
    return times


def network_delays(
    model: network.Model, gaps: Mapping[str, Callable[[], float]], length: Callable[[str], float]
) -> dict[str, list[float]]:
    """The delays of each flow's messages, in order. `gaps` and `length` give a flow's next values."""
    env = simpy.Environment()
    channels = {frozenset(link.ends): (link, simpy.Resource(env)) for link in model.links}
    delays: dict[str, list[float]] = {name: [] for name in model.routes}

    def node_time(node: network.Node) -> float:
        return model.node_time[node] if isinstance(model.node_time, dict) else model.node_time

    def message(name: str, bits: float) -> Any:
        birth, route = env.now, model.routes[name]
        yield env.timeout(node_time(route[0]))
        for a, b in pairwise(route):
            link, channel = channels[frozenset((a, b))]
            with channel.request() as turn:
                yield turn
                yield env.timeout(link.propagation + bits / link.capacity)
            yield env.timeout(node_time(b))
        delays[name].append(env.now - birth)

    def source(name: str) -> Any:
        while env.now + (gap := gaps[name]()) < model.duration:
            yield env.timeout(gap)
            env.process(message(name, length(name)))

    for name in model.routes:
        env.process(source(name))
    env.run()
    return delays
