"""The checks of a model, over 100 seeds of each example and built-in model. Those are all sound."""

from pathlib import Path

import pytest
import yaml

import macrorep
from pipeline.config import CONF
from pipeline.config.typed import build
from pipeline.stages.checks import Check
from sim import registry

SEEDS = range(100)
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/study.yaml"))
SMALL = {"methods": ["classical"], "budget": None, "reps": 3, "executor": "serial", "report": False}
WRAPPER = """
from pipeline.config.typed import build
from sim.models.{name} import Model

model = build(Model, {params!r}, "params")

def simulate(inputs, rng):
    return model(inputs, rng)
"""


def assert_no_alarm_and_the_same_y(monkeypatch, *study, **keys):
    results = [macrorep.analyze(*study, **SMALL, **keys, seed=seed) for seed in SEEDS]
    assert [said for result in results for said in result.summary["warnings"] if "model" in said.split()[:5]] == []
    monkeypatch.setattr(Check, "wants_trace", False)
    monkeypatch.setattr(Check, "findings", lambda *_: set())
    for seed in SEEDS[:3]:
        assert macrorep.analyze(*study, **SMALL, **keys, seed=seed, name="unchecked").runs.equals(results[seed].runs)


@pytest.mark.parametrize("study", EXAMPLES, ids=lambda study: study.parent.name)
def test_an_example_raises_no_false_alarm(study, monkeypatch):
    # The checks do not look at the fit, which would take most of the time.
    monkeypatch.setattr("pipeline.engine.finish._inputs", lambda _: {})
    assert_no_alarm_and_the_same_y(monkeypatch, study)


@pytest.mark.parametrize("name", registry.names("sim.models"))
def test_a_built_in_model_raises_none_as_a_users_model(name, monkeypatch):
    """Built-in models are not checked, so each is wrapped in a function that is."""
    params = yaml.safe_load((CONF / "model" / f"{name}.yaml").read_text()) or {}
    Path("model.py").write_text(WRAPPER.format(name=name, params=params))
    names = build(registry.module("sim.models", name).Model, params, "params").inputs()
    inputs = {name: {"family": "uniform", "low": k + 1, "high": k + 1.9} for k, name in enumerate(names)}
    assert_no_alarm_and_the_same_y(monkeypatch, model="model.py:simulate", inputs=inputs)
