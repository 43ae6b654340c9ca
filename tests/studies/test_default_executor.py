"""executor=auto: a small job does without Ray, a longer one gets it, and a model may crash or hang in either."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from macrorep import analyze, load, run
from pipeline.executors import growing

MODEL = """
import os
import subprocess
import sys
import time
from pathlib import Path


def simulate(inputs, rng, fault="none"):
    if rng.random() < 0.05:
        if fault == "crash":
            os.kill(os.getpid(), 9)
        if fault == "wait":
            Path(f"hangs-{subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(60)']).pid}").touch()
        if fault in ("hang", "wait"):
            Path(f"hangs-{os.getpid()}").touch()
            time.sleep(600)
    return inputs["x"].next()
"""
KEYS = ["model=faulty.py:simulate", "truth=none", "macroreps=3", "out=out"]


@pytest.fixture(autouse=True)
def faulty(write):
    write("faulty.py", MODEL)


def have_ended():
    """Whether the processes that hung, and those that they started, are gone."""
    pids = [int(mark.name.removeprefix("hangs-")) for mark in Path().glob("hangs-*")]
    return not [
        p for p in psutil.process_iter(["status"]) if p.pid in pids and p.info["status"] != psutil.STATUS_ZOMBIE
    ]


def test_a_small_job_gives_the_serial_numbers_without_ray(study, monkeypatch):
    started = []
    monkeypatch.setattr(growing.RayExecutor, "start", lambda _: started.append(True))
    monkeypatch.setattr(growing, "RAY_START_SECONDS", 300)  # A busy machine must not make the job look long.
    assert run(study, "executor.cpus=3", out="out", macroreps=3).runs.equals(
        run(study, executor="serial", macroreps=3).runs
    )
    assert not started


def test_two_cores_share_one_analysis_without_ray(write, spawn):
    model = """
        import os
        import sys
        import time
        from pathlib import Path


        def simulate(inputs, rng):
            Path(f"worker-{os.getpid()}-{'ray' in sys.modules}").touch()
            time.sleep(0.02 if len(list(Path().glob("worker-*"))) < 2 else 0)
            return inputs["x"].next()
    """
    write("slow.py", model)
    keys = ["model=slow.py:simulate", "inputs.x={data: [1, 2, 4, 5, 9], families: [gamma]}", "budget=400"]
    assert spawn("analyze", *keys, "executor.cpus=2", "out=two").wait(120) == 0
    assert [mark.name.rpartition("-")[2] for mark in Path().glob("worker-*")] == ["False", "False"]
    assert Path("two/report.html").exists()
    assert load("two").runs.equals(analyze(*keys, executor="serial", report=False).runs)


def test_a_crash_is_named_with_its_run_and_a_sweep_goes_on(study, command):
    ended = command("run", "-m", study, *KEYS, "params.fault=crash,none", "executor.cpus=1")
    assert ended.status == 1
    assert "params.fault=crash: the model failed at" in ended.err and "killed its process (signal 9" in ended.err
    assert "macrorep replay" in ended.err
    assert load("out/params.fault-none").summary["finished"] == 3


def test_a_hang_ends_at_the_timeout(study, command, until):
    ended = command("run", study, *KEYS, "params.fault=hang", "timeout=2", "executor.cpus=1")
    assert ended.status == 1 and "ran past the timeout of 2 s" in ended.err
    until(have_ended, seconds=10)


@pytest.mark.parametrize(("number", "fault"), [(signal.SIGTERM, "wait"), (signal.SIGKILL, "hang")])
def test_a_hang_ends_with_its_command(study, spawn, until, number, fault):
    process = spawn("run", study, *KEYS, f"params.fault={fault}", "executor.cpus=2")
    until(lambda: list(Path().glob("hangs-*")) or process.poll() is not None)
    os.kill(process.pid, number)
    assert process.wait(30) == (1 if number == signal.SIGTERM else -number)
    until(have_ended, seconds=10)
