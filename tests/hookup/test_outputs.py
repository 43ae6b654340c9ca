"""What a model may return, and what it may ask for."""

import json
import math
import re
import subprocess
import sys
from collections import namedtuple
from dataclasses import make_dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import stats

import macrorep
from pipeline import cli
from pipeline.stages.outputs import Reader, Unusable

BOTH = {"a": 1.0, "b": 2.0}
SOMETIMES = """
import numpy as np

def simulate(inputs, rng, limit=3):
    work = inputs["service"].draw(5)
    long = work[work > limit]
    return {"longest": work.max(), "mean_long": long.mean() if len(long) else np.nan}
"""
THREE = """
def simulate(inputs, rng):
    x = inputs["service"].next()
    return {"a": x, "b": 2 * x, "c": 3 * x}
"""


@pytest.mark.parametrize(
    ("returned", "expected"),
    [
        (pd.Series(BOTH), BOTH),
        (pd.DataFrame([BOTH]), BOTH),
        (pd.DataFrame([BOTH], index=["run"]), BOTH),
        (pd.DataFrame([BOTH]).T, BOTH),
        (pa.Table.from_pylist([BOTH]), BOTH),
        (namedtuple("Result", "a b")(1, 2), BOTH),
        (make_dataclass("Result", ["a", "b"])(1, 2), BOTH),
        ({"a": [0, 2], "b": pd.Series([1.0, 3.0])}, BOTH),
        ({"a": np.array(True), "b": Decimal(2)}, BOTH),
        ({"a": np.ma.masked_less([-5, 1], 0), "b": (1, 3.0)}, BOTH),
        ({"ward": {"a": 1, 7: {"b": 2}}}, {"ward.a": 1, "ward.7.b": 2}),
        ({"wait": pd.Series(BOTH)}, {"wait.a": 1, "wait.b": 2}),
        (pd.DataFrame({"x": BOTH, "z": BOTH}), {"a.x": 1, "a.z": 1, "b.x": 2, "b.z": 2}),
        ({"a": 1, "name": "base", "day": date(2026, 1, 1), "names": ["x", "y"], "b": 2}, BOTH),
        (pd.DataFrame([{"a": 1, "name": "base", "b": 2.0}]), BOTH),
        (np.float32(2), {"y": 2}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_these_are_outputs(returned, expected):
    read = Reader(None, None, lenient=False)
    assert [list(read(returned)) for _ in range(2)] == [list(expected.values())] * 2
    assert read.names == list(expected)


@pytest.mark.parametrize(
    ("returned", "said"),
    [
        (pd.DataFrame([BOTH, BOTH]), "DataFrame of 2 rows; return one row"),
        (pd.Series([1.0, 2.0]), "In a dict, a list of numbers counts as its mean"),
        ({"a": np.ones((2, 2))}, "ndarray as output 'a'"),
        ({"a": 1, "env": object()}, "list those to keep under outputs"),
        ({"a": 1j}, "complex as output 'a'"),
        ({"a": [1, "x"]}, "list as output 'a'"),
        ({"a": []}, "nan as output a"),
        ({"a": pd.Series([1.0, None])}, "nan as output a"),
        ({"a": "7"}, "no output that is a number"),
        ({"a.b": 1, "a": {"b": 2}}, "two outputs named a.b"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_these_are_not(returned, said):
    with pytest.raises(Unusable, match=re.escape(said)):
        Reader(None, None, lenient=False)(returned)


def test_text_is_left_out_with_a_note(analyze):
    result = analyze("def simulate(inputs, rng):\n    return {'plan': 'base', 'a': inputs['service'].next()}\n")
    assert [row["output"] for row in result.results] == ["a"]
    assert (result.summary["warnings"], result.summary["notes"][0][-5:]) == ([], "plan.")


def test_outputs_picks_and_orders_and_ignores_the_rest(analyze):
    result = analyze(THREE.replace("2 * x", "object()"), outputs=["c", "a"])
    assert [row["output"] for row in result.results] == ["c", "a"]
    assert str(result).startswith("c is about")
    assert set(result.runs["output"].to_pylist()) == {"a", "c"}


def test_picking_fewer_outputs_reuses_the_runs_and_picking_more_does_not(analyze):
    every = analyze(THREE)
    fewer = analyze(outputs=["b"], reps=50)
    assert fewer.folder == every.folder
    assert [row["output"] for row in fewer.results] == ["b"]
    again = analyze(reps=50)
    assert again.folder != every.folder
    assert again.results[1]["estimate"] == fewer.results[0]["estimate"]


@pytest.mark.parametrize("stored", [False, True])
def test_an_unknown_output_is_refused_by_name(analyze, write, stored):
    write("model.py", THREE)
    if stored:
        analyze()
    with pytest.raises(macrorep.BadInput, match="outputs names cc, but the model has no such output; did you mean c"):
        analyze(outputs=["a", "cc"])
    assert bool(list(Path().glob("outputs/*/runs/*"))) == stored


def test_a_nan_costs_only_its_own_output(analyze):
    result = analyze(SOMETIMES, on_error="record", reps=4000, level=0.999)
    longest, mean_long = result.results
    # The mean of the largest of 5 exponentials is a harmonic number, and the excess over 3 is exponential again.
    assert longest["lower"] < sum(1 / k for k in range(1, 6)) < longest["upper"]
    assert mean_long["lower"] < 4 < mean_long["upper"]
    assert ["conditional" in row["target"] for row in result.results] == [False, True]
    (warning,) = result.summary["warnings"]
    share = int(
        re.match(r"mean_long: It had no value in (\d+)% of the runs, so its interval is conditional", warning)[1]
    )
    assert share / 100 == pytest.approx((1 - math.exp(-3)) ** 5, abs=0.025)
    assert result.summary["failed_runs"] == 0


def test_an_output_that_never_has_a_value_leaves_the_others_as_they_are(analyze, measured):
    keys = measured | {"budget": 60, "params": {"limit": 1000}}
    result = analyze(SOMETIMES, **keys, on_error="record")
    assert "mean_long had a value in too few runs" in result.summary["warnings"][0]
    (alone,) = analyze(**keys, outputs=["longest"], out="alone").results
    assert [(row["lower"], row["upper"]) for row in result.results] == [(alone["lower"], alone["upper"])]


@pytest.mark.parametrize("keys", [{"on_error": "record"}, {"outputs": ["longest"]}])
def test_a_truth_may_name_an_output_that_is_left_out(write, keys):
    write("model.py", SOMETIMES)
    result = macrorep.run(
        model="model.py:simulate",
        params={"limit": 1000},
        inputs={"service": {"generate": {"family": "exponential", "mean": 1}, "n": 20, "families": ["exponential"]}},
        truth={"longest": 137 / 60, "mean_long": 1001},
        **{"methods": ["classical"], "macroreps": 2, "executor": "serial", "report": False} | keys,
    )
    assert [(row["output"], row["truth"]) for row in result.results] == [("longest", 137 / 60)]


def test_a_comparison_labels_only_the_scenarios_that_lack_values(write, measured):
    write("model.py", SOMETIMES)
    scenarios = {"all": {"params": {"limit": 0}}, "some": {"params": {"limit": 1.5}}}
    keys = {"budget": 100, "on_error": "record", "executor": "serial", "report": False}
    summary = macrorep.compare(model="model.py:simulate", scenarios=scenarios, **measured, **keys).summary
    marked = [row for row in [*summary["results"], *summary["comparisons"]] if "conditional" in row["target"]]
    assert [(row["scenario"], row["output"]) for row in marked] == [("some", "mean_long")] * 2


def test_by_default_a_nan_stops_the_study(analyze):
    with pytest.raises(macrorep.Stopped, match=r"(?s)nan as output mean_long.*on_error=record"):
        analyze(SOMETIMES)


def test_each_run_gets_its_own_seed_and_an_empty_folder(analyze, capsys):
    result = analyze(
        """
        def simulate(inputs, rng, workdir, *, seed=42):
            found = len(list(workdir.iterdir()))
            (workdir / "left").touch()
            with open("workdirs.txt", "a") as log:
                print(workdir, file=log)
            return {"seed": seed, "found": found, "int": type(seed) is int, "x": inputs["service"].next()}
        """
    )
    runs = result.runs.to_pandas().groupby("output")["y"]
    assert runs.nunique()["seed"] == 40 and 0 < runs.min()["seed"] < runs.max()["seed"] < 2**31
    assert (runs.max()["found"], runs.min()["int"]) == (0, 1)
    assert not any(Path(line).exists() for line in Path("workdirs.txt").read_text().splitlines())
    assert cli.main(["replay", result.folder, "rep=7"]) == 0
    assert capsys.readouterr().out.count("(as stored)") == 4


def test_a_param_wins_and_so_does_a_default_that_names_a_folder(analyze):
    source = (
        "def simulate(inputs, rng, seed, workdir='data', **others):\n    return seed + len(workdir) + len(others)\n"
    )
    assert analyze(source, params={"seed": 10}).results[0]["estimate"] == 14


def test_a_frozen_scipy_distribution_is_a_known_input(analyze):
    (row,) = analyze(THREE, inputs={"service": stats.gamma(3, scale=2)}, outputs=["a"], reps=500, level=0.999).results
    assert row["lower"] < 6 < row["upper"] < 7


PRINTS = """
import os, sys
print("at import")

def simulate(inputs, rng):
    print("by Python")
    sys.stdout.buffer.write(b"as bytes")
    os.write(1, b"by C")
    os.system("echo by a program")
    return inputs["service"].next()
"""


def test_what_a_model_prints_goes_to_standard_error(write, capfd):
    write("model.py", PRINTS)
    words = "model=model.py:simulate inputs.service={family:exponential,mean:1} methods=[classical] reps=3"
    assert cli.main(["analyze", *words.split(), "executor=serial", "report=false", "--json"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["finished"] == 1
    assert all(text in err for text in ("at import", "by Python", "as bytes", "by C", "by a program"))


def test_a_print_does_not_fail_once_the_reader_of_standard_error_has_gone():
    script = "from pipeline.code import printing\ninput()\nwith printing.to_standard_error(): print('x', flush=True)\n"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script + "print('went on')"], **pipes) as process:
        process.stderr.close()
        process.stdin.write(b"\n")
        process.stdin.close()
        assert process.stdout.read().strip() == b"went on"
