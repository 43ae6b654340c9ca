import dataclasses
import os
import pickle
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest

from sim import registry
from sim.errors import BadInput
from sim.inputs.processes.rates import Rates
from sim.models import BuiltIn
from sim.streams import generator

NAMES = registry.names("sim.models")


def test_every_file_of_defaults_has_a_model():
    found = {path.name.removesuffix(".yaml") for path in (files("conf") / "model").iterdir() if ".yaml" in path.name}
    assert found == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_model_runs_on_its_defaults(name, build, laws, streams):
    model = build(name)
    assert isinstance(model, BuiltIn)
    # The defaults are in conf/model. A param that stored studies lack is left out there, and is None.
    assert all(field.default in (dataclasses.MISSING, None) for field in dataclasses.fields(model))
    uniforms = [{"family": "uniform", "low": k + 1, "high": k + 1.9} for k in range(len(model.inputs()))]
    inputs = laws(**dict(zip(model.inputs(), uniforms, strict=True)))
    assert isinstance(model.check(inputs), list)
    first, second = (
        version(streams(inputs), generator(0) if model.uses_rng else None)
        for version in (model, pickle.loads(pickle.dumps(dataclasses.replace(model))))
    )
    for output, y in first.items():
        assert np.isfinite(y).all()
        assert np.array_equal(y, second[output])


@pytest.mark.parametrize(
    ("name", "param", "value"),
    [
        ("queue", "servers", 0),
        ("queue", "capacity", 0),
        ("queue", "customers", 0),
        ("queue", "warmup", -1),
        ("network", "duration", 0),
        ("network", "duration", float("inf")),
        ("network", "node_time", -1),
        ("network", "node_time", {1: 0.1}),
        ("network", "routes", {}),
        ("ar1", "alpha", 1),
        ("ar1", "initial", float("nan")),
        ("transient_queue", "length", 0),
        ("exact_transient", "load", 0),
        ("polynomial_response", "x", 0.5),
        ("polynomial_response", "sd", [1]),
        ("polynomial_response", "points", [0, 0, 1]),
        ("polynomial_response", "correlation", -0.6),
        ("linear", "weights", {}),
        ("project", "tasks", 0),
        ("newsvendor", "holding", -1),
    ],
)
def test_bad_param_is_refused_by_name(name, param, value, build):
    with pytest.raises(BadInput, match=f"^params.{param}[^\n]*$"):
        dataclasses.replace(build(name), **{param: value})


@pytest.mark.parametrize("name", ["linear", "mm1_formula", "newsvendor", "products", "project", "queue", "tasks"])
def test_a_formula_for_independent_values_is_refused_to_a_varying_rate(name, build):
    model = build(name)
    with pytest.raises(BadInput, match="needs independent values"):
        model.truth(dict.fromkeys(model.inputs(), Rates(np.array([[1.0, 3.0]]), 1.0, 24.0)))


def test_kernel_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "kernel.py").write_text("from sim.jit import jit\n@jit\ndef f(x): return x + 1\nprint(f(1))\n")
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "__pycache__" / "cache"))
    done = subprocess.run([sys.executable, tmp_path / "kernel.py"], env=os.environ | blocked, capture_output=True)
    assert done.stdout.strip() == b"2", done.stderr
