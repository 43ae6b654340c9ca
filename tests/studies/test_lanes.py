"""A study of an M/M/1 queue has the same runs whether they are made in vector lanes or one by one."""

import json
from pathlib import Path

import macrorep

KEYS = ["experiment=mm1", "methods=[bayes]", "params.customers=200", "draws=10", "reps=3", "report=false"]


def test_lanes_give_the_runs_that_a_timeout_and_a_replay_make_singly(command):
    whole = macrorep.run(*KEYS, macroreps=2, executor="serial", out="whole")
    assert json.loads(Path("whole/manifest.json").read_text())["inversion"]
    assert whole.runs == macrorep.run(*KEYS, macroreps=2, executor="serial", timeout=100, out="single").runs
    assert "as stored" in command("replay", "whole", "macrorep=1", "method=bayes", "draw=7", "rep=2").out
