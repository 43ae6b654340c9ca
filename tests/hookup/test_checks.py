"""A wrong hook-up gets a warning with its remedy, and a sound one gets none."""

import textwrap
from pathlib import Path

import pytest

from pipeline.engine import task
from pipeline.stages.checks import Check

HEAD = """
import copy, itertools, os, random, subprocess, tempfile, time
from pathlib import Path
from random import seed as reseed
import numpy as np
from numpy.random import default_rng
"""


def model(body, top="", arguments=""):
    lines = textwrap.indent(textwrap.dedent(body), "    ")
    return f"{HEAD}\n{top}\ndef simulate(inputs, rng{arguments}):\n    x = inputs['service'].draw(5).mean()\n{lines}\n"


SCRATCH = "Path('in.dat').write_text(str(x))\nreturn float(subprocess.check_output(['cat', 'in.dat']))"
FAULTY = {
    "state": (model("SEEN.append(x)\nreturn np.mean(SEEN)", "SEEN = []"), "depend on earlier ones"),
    "state in a default": (model("seen.append(x)\nreturn max(seen)", arguments=", seen=[]"), "does not repeat"),
    "a kept stream": (model("return KEPT.setdefault(0, inputs['service']).next()", "KEPT = {}"), "does not repeat"),
    "a module's generator": (model("return x + OWN.random()", "OWN = default_rng(42)"), "generator OWN"),
    "one in an object, with a rare outcome": (
        model("return {'x': x, 'rare': Shop.rng.random() < 1e-9}", "class Shop:\n    rng = random.Random(1)"),
        "generator Shop.rng",
    ),
    "an unseeded generator": (model("return default_rng().random()"), "not seeded"),
    "reseeding random": (model("random.seed(7)\nreturn x + random.random()"), "reseeds the global generator of random"),
    "reseeding, with unequal amounts drawn": (
        model("reseed(7)\nreturn sum(random.random() for _ in range(int(3000 * x)))"),
        "random.seed(seed)",
    ),
    "reseeding NumPy": (model("np.random.seed(0)\nreturn x + np.random.normal()"), "generator of numpy.random"),
    "a fixed seed": (model("return x + default_rng(42).random()"), "fixed seed"),
    "a fixed seed of Python's": (model("return x + random.Random(42).random()"), "fixed seed"),
    "a scratch file for a program": (model(SCRATCH), "in.dat, so runs in parallel can read each other's. Give the"),
    "a scratch file that is read back": (model("np.savetxt('a.txt', [x])\nreturn np.loadtxt('a.txt')"), "workdir"),
    "a program's output file": (model("os.system(f'echo {x} > out.txt')\nreturn np.loadtxt('out.txt')"), "workdir"),
}
SOUND = {
    "global generators": model("return x + random.random() + np.random.normal()"),
    "reseeding with seed": model("random.seed(seed)\nnp.random.seed(seed)\nreturn np.random.rand()", "", ", seed"),
    "reseeding with nothing drawn": model("random.seed(1)\nnp.random.seed(1)\nreturn x"),
    "a module's generator, reseeded": model("OWN.seed(seed)\nreturn OWN.random()", "OWN = random.Random()", ", seed"),
    "a fixed layout": model("return default_rng(3).random() * x + rng.random()"),
    "a layout drawn at import": model("return LAYOUT * x", "OWN = default_rng(3)\nLAYOUT = OWN.random()"),
    "spawned generators": model("return x + sum(one.random() for one in rng.spawn(2))"),
    "a counter of ids": model("next(IDS)\nreturn x", "IDS = itertools.count()"),
    "a log": model("with open('log.txt', 'a') as log:\n    print(x, file=log)\nreturn x"),
    "a trace that nothing reads": model("Path('trace.txt').write_text(str(x))\nreturn x"),
    "workdir": model(
        SCRATCH.replace("Path('in.dat')", "(workdir / 'in.dat')")[:-2] + ", cwd=workdir))", "", ", workdir"
    ),
    "a temporary file": model(
        "with tempfile.NamedTemporaryFile('w') as file:\n    print(x, file=file, flush=True)\n"
        "    return np.loadtxt(file.name)"
    ),
}


@pytest.mark.parametrize(("source", "said"), FAULTY.values(), ids=FAULTY)
def test_a_fault_gets_one_warning(analyze, source, said):
    (warning,) = analyze(source, reps=6).summary["warnings"]
    assert said in warning


@pytest.mark.parametrize("source", SOUND.values(), ids=SOUND)
def test_a_sound_model_gets_none(analyze, source):
    assert analyze(source, reps=6).summary["warnings"] == []


def test_an_input_that_no_run_reads_is_named_under_the_headline(analyze, measured):
    result = analyze("def simulate(inputs, rng):\n    return rng.exponential(3.0)\n", **measured, budget=40)
    assert "no run read service" in result.summary["warnings"][0]
    assert "no run read service" in str(result).splitlines()[1]


@pytest.mark.parametrize("use", ["inputs['service'].mean", "inputs['service'].next() if rng.random() < 0.05 else 0"])
def test_an_input_counts_as_read_by_any_run_in_any_way(analyze, use):
    assert analyze(f"def simulate(inputs, rng):\n    return {use}\n", reps=200).summary["warnings"] == []


def test_a_warning_stays_with_the_stored_result(analyze):
    first = analyze(FAULTY["state"][0])
    assert analyze(level=0.8).summary["warnings"] == first.summary["warnings"] != []


def test_leaving_a_clock_time_out_mends_its_warning(analyze):
    source = model("return {'x': x, 'clock': time.time_ns() % 10**9}")
    assert "clock was" in analyze(source).summary["warnings"][0]
    assert analyze(outputs=["x"]).summary["warnings"] == []


def test_a_generator_among_the_params_is_a_fixed_seed(analyze):
    import numpy as np

    result = analyze(model("return x + own.random()", "", ", own"), params={"own": np.random.default_rng(1)})
    assert "fixed seed" in result.summary["warnings"][0]


def test_the_checks_work_in_the_process_that_a_timeout_needs(analyze):
    (warning,) = analyze(FAULTY["a module's generator"][0], timeout=30).summary["warnings"]
    assert "generator OWN" in warning


def test_a_slow_model_is_checked_though_each_task_makes_one_run(analyze, monkeypatch):
    monkeypatch.setattr(task, "LONGEST", 0.0)
    monkeypatch.setattr("pipeline.engine.job.TASK_SECONDS", 0.0)
    assert "does not repeat" in analyze(FAULTY["state"][0], reps=5).summary["warnings"][0]


def test_the_checks_cost_two_runs_and_change_no_y(analyze, measured, monkeypatch):
    checked = analyze(SOUND["a log"], **measured, budget=60)
    assert len(Path("log.txt").read_text().split()) == len(checked.runs) + 2
    monkeypatch.setattr(Check, "wants_trace", False)
    monkeypatch.setattr(Check, "findings", lambda *_: set())
    assert analyze(**measured, budget=60, out="unchecked").runs.equals(checked.runs)


def test_a_rare_use_of_a_global_generator_is_seeded_too(analyze):
    """A quick model runs unseeded until it is seen to need the seeds. Under a timeout it always has them."""
    source = model("return x + (random.random() + np.random.rand() if rng.random() < 0.01 else 0)")
    assert analyze(source, reps=1000).runs.equals(analyze(reps=1000, timeout=30, out="seeded").runs)
