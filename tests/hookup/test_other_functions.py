"""An edit to what a truth, a `generate` function or an own method uses gives a new answer, as one to a model's does."""

import pickle
import shutil
import subprocess
import sys
from contextlib import closing

import cloudpickle
import pytest

import macrorep
from pipeline.config.compose import compose
from pipeline.engine.job import Job
from pipeline.store.folder import Folder
from pipeline.study.study import prepare

FUNCTIONS = """
def truth(inputs):
    return VALUE

def data(rng, n):
    values = rng.exponential(1, n)
    return values + VALUE * (values > 3)

def method(data, simulate, rng, level):
    return {"y": (VALUE, 0, 10)}
"""
ROUTES = {
    "a module in the study's folder": ("side.py", "VALUE = {}", "from side import VALUE"),
    "import_module": ("code/side.py", "VALUE = {}", "import importlib\nVALUE = importlib.import_module('side').VALUE"),
    "a data file": ("side.txt", "{}", "import numpy\nVALUE = float(numpy.loadtxt('side.txt'))"),
}
STUDY = {
    "model": "linear",
    "params": {"samples": 1},
    "inputs": {"x": {"generate": {"family": "exponential", "mean": 1}, "n": 5, "families": ["exponential"]}},
    "truth": "code/own.py:truth",
    "methods": ["own"],
    "method": {"own": {"use": "code/own.py:method"}},
    "macroreps": 2,
    "executor": "serial",
    "report": False,
}


@pytest.mark.parametrize(("name", "content", "top"), ROUTES.values(), ids=ROUTES)
def test_an_edit_reaches_a_truth_and_an_own_method(write, name, content, top):
    write("code/own.py", top + FUNCTIONS)
    for value in (1, 2):
        write(name, content.format(value))
        rows = macrorep.run(STUDY).estimates.to_pylist()
        assert [(row["truth"], row["estimate"]) for row in rows] == [(value, value)] * 2


def test_an_edit_to_generate_counts_though_it_shows_only_in_rare_values(write):
    write("code/own.py", "from side import VALUE" + FUNCTIONS)
    keys = STUDY | {"inputs": {"x": {"generate": "code/own.py:data", "n": 3}}}
    found = []
    for value in (1, 2, 1):
        write("side.py", f"VALUE = {value}")
        found.append(prepare(compose([keys], {})[0], "run").inputs["x"].identity())
    assert found[0]["pilot"] == found[1]["pilot"]
    assert found[0] == found[2] != found[1]


def test_an_edit_to_a_file_that_a_truth_reads_when_called_counts(write):
    write("code/own.py", "import numpy\nVALUE = 1" + FUNCTIONS.replace("return VALUE", "return numpy.loadtxt('t') + 0"))
    for value in (1, 2):
        write("t", str(value))
        assert macrorep.run(STUDY).results[0]["truth"] == value


def test_what_they_import_travels_to_a_machine_that_lacks_the_project(write, tmp_path):
    write("project/code/own.py", "from side import VALUE" + FUNCTIONS)
    write("project/side.py", "VALUE = 7")
    sent = cloudpickle.dumps(prepare(compose([write("project/study.yaml", "seed: 1"), STUDY], {})[0], "run"))
    shutil.rmtree(tmp_path / "project")
    study = pickle.loads(sent)
    assert study.true_responses(study.typical) == {None: 7}
    assert study.methods["own"].options.load()(None, None, None, None)["y"][0] == 7


def test_a_node_that_cannot_import_a_generate_function_is_unfit(write, tmp_path, monkeypatch):
    write("code/own.py", "import os\nVALUE = int(os.environ['LICENCE'])" + FUNCTIONS)
    monkeypatch.setenv("LICENCE", "1")
    keys = STUDY | {"inputs": {"x": {"generate": "code/own.py:data", "n": 30}}, "truth": 1}
    keys |= {"methods": ["classical"], "method": {}}
    study, folder = prepare(compose([keys], {})[0], "run"), Folder.at(tmp_path / "out")
    monkeypatch.delenv("LICENCE")
    with closing(Job(study, folder, None, print)) as job:
        node = "import pickle, sys; pickle.load(sys.stdin.buffer).check_node()"
        sent = cloudpickle.dumps(job.workspace)
        said = subprocess.run([sys.executable, "-c", node], input=sent, capture_output=True).stderr.decode()
    assert "own.py:data raised KeyError('LICENCE')" in said
