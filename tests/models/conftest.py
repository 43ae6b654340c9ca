from importlib.resources import files

import numpy as np
import pytest
from omegaconf import OmegaConf
from pydantic import TypeAdapter

from sim import registry
from sim.inputs import distribution
from sim.streams import Stream, generator


@pytest.fixture
def build():
    """A built-in model from its defaults and overrides."""

    def build(name, **overrides):
        defaults = OmegaConf.to_container(OmegaConf.create((files("conf") / "model" / f"{name}.yaml").read_text()))
        return TypeAdapter(registry.module("sim.models", name).Model).validate_python(defaults | overrides)

    return build


@pytest.fixture
def laws():
    """Distributions by input name. A bare number is the mean of an exponential."""

    def laws(**specs):
        return {
            name: distribution(spec if isinstance(spec, dict) else {"family": "exponential", "mean": spec})
            for name, spec in specs.items()
        }

    return laws


@pytest.fixture
def streams():
    def streams(inputs, run=0, common=False):
        return {name: Stream(law, generator(0, run, name), common) for name, law in inputs.items()}

    return streams


@pytest.fixture
def simulate(streams):
    """The mean of a model's only output over independent runs, and its standard error."""

    def simulate(model, inputs, runs):
        given, rng = streams(inputs), generator(0, "model")
        y = np.array([next(iter(model(given, rng).values())) for _ in range(runs)])
        return y.mean(axis=0), y.std(axis=0, ddof=1) / np.sqrt(runs)

    return simulate
