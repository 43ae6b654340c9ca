"""A block of runs gives the bits that the runs give one by one."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.random import Generator

from sim.inputs import distribution
from sim.models import Block
from sim.streams import Inverting, from_words, run_seeds

WIDTH = """
import hashlib, numpy as np
from sim.models import _lanes
from sim.streams import run_seeds
seeds = run_seeds(0, (), np.arange(74), np.zeros(74, int)).reshape(37, 2, 3)
print(hashlib.sha256(_lanes.one_server(seeds, np.tile([1.2, 1.0], (37, 1)), 10, 500)).hexdigest())
"""


def block_of(means, runs, common=False, inverting=False):
    def law(given, run):
        return distribution(given if isinstance(given, dict) else {"family": "exponential", "mean": given + run / 1e4})

    laws = {name: [law(given, run) for run in range(runs)] for name, given in means.items()}
    seeds = {name: run_seeds(0, (name,), np.arange(runs), np.zeros(runs, np.int64)) for name in means}
    return Block(laws, seeds, common, inverting)


def one_by_one(model, block):
    kind = Inverting if block.inverting else Generator
    columns = [
        [law.open(from_words(words, kind), block.common) for law, words in zip(laws, block.seeds[name], strict=True)]
        for name, laws in block.laws.items()
    ]
    outputs = [model(dict(zip(block.laws, streams, strict=True)), None) for streams in zip(*columns, strict=True)]
    return {name: [one[name] for one in outputs] for name in outputs[0]}


def listed(outputs):
    return {name: values.tolist() for name, values in outputs.items()}


@pytest.mark.parametrize("runs", [8, 13, 129, 300])
def test_the_queue(runs, build):
    model = build("queue", customers=300, warmup=20)
    block = block_of({"interarrival": 1.3, "service": 1.0}, runs, inverting=True)
    assert listed(model.block(block)) == one_by_one(model, block)


def test_the_queues_lanes_match_the_formula(build):
    laws = {"interarrival": {"family": "exponential", "mean": 2}, "service": {"family": "exponential", "mean": 1}}
    y = build("queue").block(block_of(laws, 200, inverting=True))["time_in_system"]
    assert y.mean() == pytest.approx(2.0, abs=4 * y.std() / np.sqrt(200))


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize("length", [300.0, {"family": "lognormal", "mean": 300, "sd": 200}])
def test_the_network(length, common, build):
    model = build("network", duration=2.0)
    block = block_of({"length": length} | dict.fromkeys(model.routes, 0.02) | {"gap_1_2": 50.0}, 5, common)
    assert listed(model.block(block)) == one_by_one(model, block)


@pytest.mark.parametrize("busiest", [1 / 100, 1 / 900])
def test_network_runs_that_take_turns_may_differ_in_size_and_load(busiest, build):
    """They end at different times, after several windows. With the second gap, one of them needs a heap."""
    model = build("network", duration=10.0)
    block = block_of({"length": 300.0} | dict.fromkeys(model.routes, 0.02), 19)
    for run, mean in {0: 5.0, 3: busiest, 7: 0.01, 18: 1e6}.items():
        block.laws["gap_3_1"][run] = distribution({"family": "exponential", "mean": mean})
    assert listed(model.block(block)) == one_by_one(model, block)


def test_other_systems_and_inputs_have_no_block(build):
    means = {"interarrival": 1.3, "service": 1.0}
    assert build("queue").block(block_of(means, 20)) is None
    assert build("queue", servers=2).block(block_of(means, 20, inverting=True)) is None
    gamma = {"service": {"family": "gamma", "shape": 2, "scale": 0.5}}
    assert build("queue").block(block_of(means | gamma, 20, inverting=True)) is None


@pytest.mark.slow
def test_the_vector_width_changes_no_bit(tmp_path):
    scalar = {"NUMBA_CPU_NAME": "generic", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    wide, narrow = (
        subprocess.check_output([sys.executable, "-c", WIDTH], env=os.environ | more) for more in ({}, scalar)
    )
    assert len(wide) > 64 and wide == narrow
