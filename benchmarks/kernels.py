"""The speed of the queue and the network on one core, beside their baselines."""

import importlib.util
import random
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib.resources import files

import numpy as np
from omegaconf import OmegaConf
from pydantic import TypeAdapter

from benchmarks import simpy_models
from sim import streams
from sim.inputs import distribution
from sim.models import Block, BuiltIn, network, queue

LOAD, WARMUP, CUSTOMERS = 0.7, 1_000, 10_000
MEAN_LENGTH = 300.0
RATES = {
    **{"gap_1_2": 60, "gap_1_3": 40, "gap_1_4": 50, "gap_2_1": 80, "gap_2_3": 65, "gap_2_4": 20},
    **{"gap_3_1": 100, "gap_3_2": 22, "gap_3_4": 26, "gap_4_1": 40, "gap_4_2": 50, "gap_4_3": 60},
}
TARGETS = {
    ("queue_simpy", "queue"): 3000.0,
    ("queue_cimba", "queue"): 15.0,
    ("queue_numpy", "queue"): 1.8,
    ("network_simpy", "network"): 450.0,
}
"""For each baseline and kernel, the least ratio of their times."""

_ROUNDS = 9


def measure() -> dict[str, float]:
    """Median CPU nanoseconds for each customer or message, making streams and drawing included.

    `queue_cimba` is left out if cimba is not installed. The contenders take turns, so that all meet the same load.
    """
    arrivals = WARMUP + CUSTOMERS
    single = queue.Model(servers=1, capacity=None, customers=CUSTOMERS, warmup=WARMUP)
    defaults = OmegaConf.create((files("conf") / "model" / "network.yaml").read_text())
    ring = TypeAdapter(network.Model).validate_python(OmegaConf.to_container(defaults))
    short = replace(ring, duration=10.0)
    means = {"length": MEAN_LENGTH} | {name: 1 / rate for name, rate in RATES.items()}
    traffic = sum(RATES.values())
    contenders: dict[str, tuple[Callable[[], object], float]] = {
        "queue": (partial(_built_in, single, {"interarrival": 1 / LOAD, "service": 1.0}, 512), 512 * arrivals),
        "queue_numpy": (partial(_numpy_queue, 100), 100 * arrivals),
        "queue_simpy": (_simpy_queue, arrivals),
        "network": (partial(_built_in, ring, means, 40), 40 * traffic * ring.duration),
        "network_simpy": (partial(_simpy_network, short), traffic * short.duration),
    }
    if importlib.util.find_spec("cimba"):
        from benchmarks import cimba_queue

        contenders["queue_cimba"] = (partial(cimba_queue.mean_time, 40), 40 * cimba_queue.CUSTOMERS)
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + _ROUNDS):
        for name, (work, size) in contenders.items():
            start = time.process_time_ns()
            work()
            times[name].append((time.process_time_ns() - start) / size)
    # The first round compiles.
    return {name: statistics.median(rounds[1:]) for name, rounds in times.items()}


def _seeds(name: str, runs: int) -> streams.Words:
    return streams.run_seeds(0, (name,), np.arange(runs), np.zeros(runs, np.int64))


def _built_in(model: BuiltIn, means: Mapping[str, float], runs: int) -> None:
    laws = {name: [distribution({"family": "exponential", "mean": mean})] * runs for name, mean in means.items()}
    if model.block(Block(laws, {name: _seeds(name, runs) for name in means}, False, model.has_lanes)) is None:
        raise RuntimeError("the model did not take its runs as a block")


def _numpy_queue(runs: int) -> list[float]:
    """Lindley's recursion in closed form: the wait is a random walk less its running minimum."""
    means = []
    for gap_seed, service_seed in zip(_seeds("interarrival", runs), _seeds("service", runs), strict=True):
        gaps = streams.from_words(gap_seed).exponential(1 / LOAD, WARMUP + CUSTOMERS)
        services = streams.from_words(service_seed).exponential(1.0, WARMUP + CUSTOMERS)
        walk = np.concatenate(([0.0], np.cumsum(services[:-1] - gaps[1:])))
        means.append(float((walk - np.minimum.accumulate(walk) + services)[WARMUP:].mean()))
    return means


def _simpy_queue() -> None:
    draw = random.Random(0).expovariate
    simpy_models.queue_times((draw(LOAD), draw(1.0)) for _ in range(WARMUP + CUSTOMERS))


def _simpy_network(model: network.Model) -> None:
    draw = random.Random(0).expovariate
    gaps = {name: partial(draw, rate) for name, rate in RATES.items()}
    simpy_models.network_delays(model, gaps, lambda _: draw(1 / MEAN_LENGTH))


def main() -> None:
    times = measure()
    for (baseline, kernel), target in TARGETS.items():
        if baseline not in times:
            print(f"{baseline}: missing, since its package is not installed")
            continue
        ratio = times[baseline] / times[kernel]
        print(f"{baseline} {times[baseline]:.1f} ns / {kernel} {times[kernel]:.1f} ns = {ratio:.1f} (target {target})")
