import json
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.dataset as ds
import pytest

from macrorep import load, run
from sim.errors import BadInput


def shards(folder):
    stages = ("data", "draws", "runs")
    return {path: path.stat().st_mtime_ns for stage in stages for path in Path(folder, stage).glob("*.parquet")}


def rows(result, stage):
    return sorted(map(repr, ds.dataset(Path(result.folder, stage)).to_table().to_pylist()))


def same(one, other):
    stages = all(rows(one, kind) == rows(other, kind) for kind in ("data", "draws"))
    return stages and one.runs.equals(other.runs) and one.estimates.equals(other.estimates)


@pytest.fixture
def go(study):
    return lambda **keys: run(study, executor="serial", **keys)


def test_more_macroreps_and_methods_reuse_every_shard(go):
    small = go(macroreps=5, methods=["bayes"])
    before = shards(small.folder)
    grown = go(methods=["bootstrap", "bayes", "classical"])
    assert grown.folder == small.folder
    assert before.items() < shards(grown.folder).items()
    assert same(grown, go(methods=["bootstrap", "bayes", "classical"], out="clean"))


def test_another_level_interval_or_size_costs_no_simulation(go):
    first = go(methods=["classical", "bma"])
    before = shards(first.folder)
    wider = go(methods=["classical"], level=0.99)
    assert wider.results[0]["length"] > first.results[0]["length"]
    assert go(methods=["bma"], method={"bma": {"interval": "mean"}}).results[0]["target"] == "posterior mean"
    assert go(methods=["bma"], macroreps=3).results[0]["macroreps"] == 3
    assert shards(first.folder) == before


def test_a_finished_study_writes_nothing(go):
    folder = Path(go().folder)
    files = {path: path.stat().st_mtime_ns for path in folder.rglob("*.*")}
    go()
    assert files == {path: path.stat().st_mtime_ns for path in folder.rglob("*.*")}


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"seed": 1}, "seed is 0 there and 1 here"),
        ({"params": {"scale": 2}}, "params.scale"),
        ({"inputs.x.n": 31}, "inputs.x.n"),
        ({"inputs.x.priors": {"exponential": {"shape": 2, "rate": 4}}}, "priors.exponential"),
        ({"common_random_numbers": True}, "common_random_numbers"),
    ],
)
def test_a_setting_that_changes_results_gets_a_new_folder_or_a_refusal(go, keys, named):
    first = go(macroreps=2)
    assert go(macroreps=2, **keys).folder != first.folder
    with pytest.raises(BadInput, match=named):
        go(out=first.folder, **keys)


@pytest.mark.parametrize("file", ["model.py", "helper.py"])
def test_an_edited_model_is_another_study(go, file):
    first = go(macroreps=2)
    Path(file).write_text(Path(file).read_text().replace("return float(", "return 2 * float(") + "\nEDITED = True\n")
    second = go(macroreps=2)
    assert second.folder != first.folder
    assert second.results[0]["mean"] == pytest.approx(first.results[0]["mean"] * (2 if file == "helper.py" else 1))
    with pytest.raises(BadInput, match="model is"):
        go(out=first.folder)


@pytest.mark.parametrize("stage", ["data", "draws", "runs", "_aggregates"])
@pytest.mark.parametrize("harm", ["truncate", "alter", "delete"])
def test_a_harmed_shard_is_found_and_recomputed(go, command, stage, harm):
    clean = go(out="clean")
    shutil.copytree("clean", "harmed")
    path = max(Path("harmed", stage).rglob("*.parquet"))
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.unlink()
    if harm != "delete":
        path.write_bytes(content[:100] if harm == "truncate" else content)
        assert f"{path.name} is damaged" in command("status", "harmed").out
    assert same(go(out="harmed"), clean)


@pytest.mark.parametrize("file", ["summary.json", "estimates.parquet"])
def test_a_harmed_summary_is_rebuilt(go, file):
    first = go(out="out")
    content = Path("out", file).read_bytes()
    Path("out", file).write_bytes(content[:50])
    assert load("out").results == first.results
    go(out="out")
    assert Path("out", file).read_bytes() == content


def test_a_later_format_is_refused_untouched(go):
    path = Path(go(out="out").folder, "manifest.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    for attempt in (lambda: load("out"), lambda: go(out="out")):
        with pytest.raises(BadInput, match="upgrade macrorep"):
            attempt()


def test_a_stored_config_runs_as_a_study_file():
    first = run("experiment=mm1", "phi=30", macroreps=2, draws=4, methods=["bayes"], executor="serial", report=False)
    assert run(Path(first.folder, "config.yaml")).folder == first.folder


KILLER = """
import os, random, signal, time
from macrorep import run
from pipeline.engine import job

run("study.yaml", executor="serial", macroreps=1, out="imports")
job.TASK_SECONDS = 0.02
os.environ["NAP"] = "0.001"
moments = random.Random(0)
for _ in range(20):
    if not (child := os.fork()):
        run("study.yaml", executor="serial", macroreps=150, out="killed")
        os._exit(0)
    while not os.path.exists("killed/_owner.json") or f'"pid": {child},' not in open("killed/_owner.json").read():
        time.sleep(0.005)
    time.sleep(moments.uniform(0, 0.25))
    os.kill(child, signal.SIGKILL)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
"""


def test_twenty_kills_change_nothing(go):
    subprocess.run([sys.executable, "-c", KILLER], check=True, timeout=200)
    assert load("killed").summary["finished"] < 150
    assert same(go(macroreps=150, out="killed"), go(macroreps=150, out="clean"))
    assert not list(Path("killed/_staging").iterdir())


def test_a_second_command_is_refused_and_a_dead_one_is_not_in_the_way(study, go, spawn, command, until, monkeypatch):
    monkeypatch.setenv("NAP", "0.01")
    first = spawn("run", study, "executor=serial", "macroreps=1000", "out=out")
    monkeypatch.delenv("NAP")
    until(lambda: list(Path("out/_aggregates").rglob("*.parquet")))
    second = command("run", study, "out=out")
    assert second.status == 2
    assert f"in use by process {first.pid}" in second.err
    assert f"being written by process {first.pid}" in command("status", "out").out
    first.kill()
    first.wait()
    finished = load("out").summary["finished"]
    assert f"incomplete: {finished} of 1000" in command("status", "out").out
    assert load("out").results[0]["macroreps"] == finished > 0
    assert command("report", "out").status == 0
    assert f"{finished} of 1,000" in Path("out/report.html").read_text()
    assert go(out="out").summary["finished"] == 12


def test_a_full_disk_is_a_clear_error_and_the_study_resumes(study, go, spawn):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    process = spawn("run", study, "executor=serial", "macroreps=40", "out=out", preexec_fn=limit)
    said = process.communicate()[1]
    assert process.returncode == 1
    assert "is full" in said and "to resume" in said and "Traceback" not in said
    assert same(go(macroreps=40, out="out"), go(macroreps=40, out="clean"))
