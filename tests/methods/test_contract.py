"""What every preset in conf/method promises."""

from dataclasses import fields

import pytest

from macrorep import run
from pipeline.config.compose import choices
from pipeline.config.methods import resolve
from sim import registry

NOISE = {"generate": {"family": "exponential", "mean": 1}, "n": 40, "families": ["exponential", "gamma"], "occam": None}
STUDY = {"model": "ar1", "params": {"length": 20}, "macroreps": 1, "draws": 12, "reps": 4}
NEEDS = {
    "lack_of_fit": {"design": {"mu": [0, 1, 2, 3]}, "case": "pooled", "resamples": 50},
    **{name: {"iterations": 600, "warmup": 100} for name in ("gibbs", "gibbs_student", "gibbs_two_normals")},
}
OTHER = {
    "family": "gamma",
    "latin": True,
    "variance": "original",
    "allocation": "optimal",
    "interval": "mean",
    "pilot": 2,
    "max_models": 1,
    "iterations": 900,
    "warmup": 50,
    "precision": 0.1,
    "max_runs": 5000,
    "degree": 2,
    "alpha": 0.2,
    "resamples": 60,
    "confidence": None,
    "shape": "student",
    "run_variance": "varying",
    "hypercubes": 2,
}
PRESETS = choices("method")
KEYS = ("macrorep", "method", "model", "draw", "rep", "output")


def study(name, out, options=None, **keys):
    noise = NOISE["generate"] if name == "propagate" else NOISE
    method = {name: NEEDS.get(name, {}) | (options or {})}
    keys = STUDY | {"inputs": {"noise": noise}, "methods": [name], "method": method} | keys
    return run(keys, executor="serial", report=False, out=out)


def responses(result):
    return {tuple(row[key] for key in KEYS): row["y"] for row in result.runs.to_pylist()}


def module(name):
    return registry.module("sim.methods", resolve(name, NEEDS.get(name, {})).use)


def test_every_method_has_a_preset():
    assert set(registry.names("sim.methods")) <= set(PRESETS)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_gives_an_estimate_and_another_level_costs_no_runs(name, tmp_path):
    narrow = study(name, tmp_path, level=0.5)
    before, (inner,) = responses(narrow), narrow.estimates.to_pylist()
    wide = study(name, tmp_path, level=0.95)
    (outer,) = wide.estimates.to_pylist()
    assert outer["error"] is None and outer["target"] and outer["output"] == "x"
    assert responses(wide) == before
    assert all(outer[f"variance_{part}"] is None or outer[f"variance_{part}"] >= 0 for part in ("model", "parameter"))
    if name == "lack_of_fit":
        assert outer["lower"] is None and outer["estimate"] == inner["estimate"] > 0
    else:
        assert outer["lower"] < inner["lower"] < inner["upper"] < outer["upper"]
        assert outer["lower"] < outer["estimate"] < outer["upper"]


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_spends_its_budget(name, tmp_path):
    (row,) = study(name, tmp_path, budget=120).results
    size = resolve(name, NEEDS.get(name, {})).size
    halves = 2 if name in ("abr", "wabr") else 1
    reps = row["details"]["reps"]["mean"] if "reps" in row["details"] else STUDY["reps"]
    if size.draws:
        assert row["runs"] == size.draws * size.reps
    else:
        assert 120 - reps < row["runs"] / halves <= 120


@pytest.mark.parametrize("name", [name for name in PRESETS if hasattr(module(name), "SAME_RUNS")])
def test_options_listed_as_keeping_the_runs_do_so(name, tmp_path):
    free = module(name).SAME_RUNS
    assert set(free) <= {field.name for field in fields(module(name).Options)}
    seen = responses(study(name, tmp_path / "default"))
    for option in free:
        needed = {"latin": True} if option == "hypercubes" else {}
        changed = study(name, tmp_path / option, needed | {option: OTHER[option]})
        assert changed.results and not changed.summary["no_estimate"]
        assert all(seen.setdefault(key, y) == y for key, y in responses(changed).items())


def test_runs_do_not_depend_on_the_other_methods(tmp_path):
    names = [name for name in PRESETS if name != "propagate"]
    first, second = (study("bma", tmp_path / order[0], methods=order, method=NEEDS) for order in (names, names[::-1]))
    assert responses(first) == responses(second)
    assert first.estimates.sort_by("method") == second.estimates.sort_by("method")
