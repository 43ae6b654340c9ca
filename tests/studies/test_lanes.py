"""A study of an M/M/1 queue has the same runs whether they are made in vector lanes or one by one."""

import json
import shutil
from pathlib import Path

import pytest

import macrorep

KEYS = ["experiment=mm1", "methods=[bayes]", "params.customers=200", "draws=10", "reps=3", "report=false"]


def test_lanes_give_the_runs_that_a_timeout_and_a_replay_make_singly(command):
    whole = macrorep.run(*KEYS, macroreps=2, executor="serial", out="whole")
    assert json.loads(Path("whole/manifest.json").read_text())["inversion"]
    assert whole.runs == macrorep.run(*KEYS, macroreps=2, executor="serial", timeout=100, out="single").runs
    assert "as stored" in command("replay", "whole", "macrorep=1", "method=bayes", "draw=7", "rep=2").out


def test_a_study_of_the_first_release_goes_on_with_its_own_random_numbers(command):
    shutil.copytree(Path(__file__).parents[1] / "formats/1/sweep/phi-10", "old")
    before = macrorep.load("old").runs
    for shard in Path("old/runs").iterdir():
        shard.unlink()
    assert command("run", "old/config.yaml", "out=old", "executor=serial").status == 0
    after = macrorep.load("old").runs
    assert after.drop_columns("y") == before.drop_columns("y")
    assert after["y"].to_numpy() == pytest.approx(before["y"].to_numpy(), rel=1e-9)
