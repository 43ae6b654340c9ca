"""What happens to studies in daily use: pipes, failed jobs, shared folders, moves and other machines."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from macrorep import load, run
from pipeline.stages import replicate
from pipeline.store import manifest

SERIAL = ["executor=serial", "macroreps=3"]


def test_a_closed_pipe_does_not_end_a_study(study, spawn):
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn("run", study, *SERIAL, "out=out", stdout=writing, stderr=writing)
    os.close(writing)
    assert process.wait(200) == 0
    assert load("out").summary["finished"] == 3


def test_a_sweep_goes_on_past_a_failed_job(study, write, command):
    write("pick.py", "def simulate(inputs, rng, c):\n    return inputs['x'].next() / c\n")
    ended = command("run", "-m", study, *SERIAL, "model=pick.py:simulate", "truth=none", "params.c=1,0,2", "out=out")
    assert ended.status == 1
    assert "1 of 3 jobs failed" in ended.err and "params.c=0: the model failed" in ended.err
    assert [job.summary["finished"] for job in load("out").jobs] == [3, 0, 3]


def test_each_sweep_keeps_its_own_estimates(study):
    first = run(study, *SERIAL, sweep={"level": [0.9, 0.95]})
    estimates, each = first.estimates, [(job.results, job.estimates) for job in first.jobs]
    second = run(study, *SERIAL, sweep={"level": [0.5, 0.6]})
    assert not second.estimates.equals(estimates)
    assert load(first.folder).estimates.equals(estimates)
    assert [(job.results, job.estimates) for job in load(first.folder).jobs] == each


def test_the_manifest_keeps_the_versions_that_made_the_runs(study, monkeypatch):
    made = dict(manifest.versions())
    run(study, *SERIAL, out="out")
    monkeypatch.setattr(manifest, "versions", lambda: made | {"numpy": "9.9"})
    assert not run(study, *SERIAL, out="out").warnings
    assert json.loads(Path("out/manifest.json").read_text())["versions"] == made
    assert f"numpy {made['numpy']} and 9.9" in " ".join(run(study, *SERIAL, macroreps=4, out="out").warnings)


def test_retry_failed_makes_the_failed_runs_and_no_others(study, write, monkeypatch, command):
    write(
        "flaky.py",
        """
        import os

        def simulate(inputs, rng):
            if rng.random() < 0.1 and os.environ.get("OUTAGE"):
                raise ConnectionError("no licence")
            return inputs["x"].next()
        """,
    )
    keys = [study, *SERIAL, "model=flaky.py:simulate", "truth=2", "on_error=record"]
    # The model is harmless, and a child process for each of these commands would be slow.
    monkeypatch.setattr(replicate, "GuardedRunner", lambda model, names, _: replicate.Runner(model, names))
    clean = run(*keys, out="clean")
    monkeypatch.setenv("OUTAGE", "1")
    failed = run(*keys, out="out").summary["failed_runs"]
    run(*keys, out="out", level=0.5)
    monkeypatch.delenv("OUTAGE")
    assert run(*keys, out="out").summary["failed_runs"] == failed > 0
    assert f"Trying {failed} failed runs again" in command("run", *keys, "out=out", "retry_failed=true").err
    assert load("out").runs.equals(clean.runs) and load("out").estimates.equals(clean.estimates)
    assert load("out").summary["failed_runs"] == 0
    assert not any(row["failed_runs"] for row in run(*keys, out="out", level=0.5).results)


def test_a_moved_and_renamed_project_resumes_and_replays(study, tmp_path, monkeypatch, command):
    (old := tmp_path / "first").mkdir()
    for name in ("study.yaml", "model.py", "helper.py"):
        shutil.move(name, old)
    monkeypatch.chdir(old)
    name = Path(run("study.yaml", *SERIAL).folder).name
    (tmp_path / "archive").mkdir()
    monkeypatch.chdir(old.rename(tmp_path / "archive/second"))
    folder = Path("outputs", name).resolve()
    assert "as stored" in command("replay", folder, "method=bayes", "macrorep=2").out
    assert run(folder / "config.yaml", out=folder).summary["finished"] == 3
    for macroreps in (4, 5):
        assert run("study.yaml", *SERIAL, macroreps=macroreps).folder == str(folder)
    assert run("study.yaml", *SERIAL, name="afresh").folder != str(folder)


ELSEWHERE = """
import os, signal, sys
import numba, psutil, pyarrow, scipy.stats, subprocess, threadpoolctl, multiprocessing.connection

sys.modules.update(fcntl=None, resource=None, ray=None)
for module, names in ((os, "fork sched_getaffinity killpg getuid"), (signal, "SIGKILL SIGALRM setitimer")):
    for name in names.split():
        delattr(module, name)
from macrorep import run

assert run("study.yaml", executor="serial", macroreps=2).summary["finished"] == 2
"""


def test_a_serial_study_needs_nothing_that_only_linux_has(study):
    ended = subprocess.run([sys.executable, "-c", ELSEWHERE], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
