import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pyarrow.dataset as ds
import pytest

from macrorep import analyze, load, run
from pipeline.config.compose import compose
from pipeline.engine.scheduler import Scheduler
from pipeline.executors.serial import SerialExecutor
from pipeline.presentation.display import DISPLAY
from pipeline.presentation.progress import Progress
from pipeline.store.folder import Folder
from pipeline.study.study import prepare


def finished(folder):
    return list(Path(folder, "_aggregates").rglob("*.parquet"))


def gone(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, processes))


@pytest.mark.slow
def test_signals_stop_a_study_cleanly_and_its_y_are_those_of_a_serial_run(study, spawn, until, monkeypatch, write):
    """One study on 1 and 2 cores in turn, in a folder with the user's own sim.py, pipeline.py and conf."""
    for name in ("sim.py", "pipeline.py", "conf/config.yaml", "conf/__init__.py"):
        write(name, "raise RuntimeError('this is not macrorep')\n")
    words = ["run", study, "macroreps=200", "out=out"]
    monkeypatch.setenv("NAP", "0.005")
    for cpus, number in ((2, signal.SIGINT), (1, signal.SIGTERM), (2, signal.SIGKILL)):
        before = len(finished("out"))
        process = spawn(*words, "executor=ray", f"executor.cpus={cpus}")
        until(lambda before=before, process=process: len(finished("out")) > before or process.poll() is not None)
        assert process.poll() is None, process.communicate()
        family = psutil.Process(process.pid).children(recursive=True)
        listening = {c.laddr.ip for one in family for c in one.net_connections() if c.status == psutil.CONN_LISTEN}
        assert listening and listening <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
        # Ctrl-C reaches the whole process group.
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        process.wait(60)
        if number == signal.SIGKILL:
            until(lambda family=family: gone(family), seconds=20)
        else:
            said = process.communicate()[1]
            assert process.returncode == 1
            assert "Run the same command again to resume" in said and "Traceback" not in said
            until(lambda family=family: gone(family), seconds=2)
        assert len(finished("out")) > before
    monkeypatch.delenv("NAP")
    resumed, clean = (run(study, macroreps=200, out=out, executor="serial") for out in ("out", "clean"))
    assert resumed.runs.equals(clean.runs)
    assert resumed.estimates.equals(clean.estimates)


def test_a_model_that_kills_its_worker_is_named(study, write, spawn):
    write(
        "deadly.py", "import os\n\ndef simulate(inputs, rng):\n    return os._exit(7) if rng.random() < 0.1 else 1.0\n"
    )
    process = spawn("run", study, "model=deadly.py:simulate", "truth=none", "executor.cpus=1")
    said = process.communicate(timeout=200)[1]
    assert process.returncode == 1
    assert "killed its process (exit status 7)" in said and "macrorep replay" in said and "Traceback" not in said


SCRIPT = """
import os
import time

import numpy as np
import sim
from macrorep import analyze


def simulate(inputs, rng):
    time.sleep(0.02)
    return {"y": sim.FACTOR * inputs["x"].next(), "process": os.getpid(), "home": os.environ["HOME"] == HOME}


HOME = os.environ["HOME"]
data = np.random.default_rng(0).exponential(size=40)
keys = {"model": simulate, "inputs": {"x": data}, "methods": ["bayes"], "draws": 40, "reps": 5, "report": False}
result = analyze(keys, executor={"name": "ray", "cpus": 2}, out="out")
assert result.runs.num_rows and "interval" in repr(result)
assert sim.FACTOR == 3 and os.environ["HOME"] == HOME and "RAY_AUTH_TOKEN" not in os.environ
"""


def test_a_script_with_no_main_guard_shares_one_slow_analysis_between_workers(write):
    write("sim.py", "FACTOR = 3\n")
    home = write("home/.keep", "").parent
    script = write("script.py", SCRIPT)
    ended = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=os.environ | {"HOME": str(home)}
    )
    assert ended.returncode == 0, ended.stderr
    assert [path.name for path in home.iterdir()] == [".keep"]
    runs = load("out").runs.to_pandas()
    assert runs[runs.output == "process"].y.nunique() == 2
    assert (runs[runs.output == "home"].y == 1).all()
    data = ds.dataset("out/data").to_table()["values"][0].as_py()
    keys = {"inputs": {"x": data}, "methods": ["bayes"], "draws": 40, "reps": 5, "report": False}
    serial = analyze(keys, model=lambda inputs, rng: 3 * inputs["x"].next(), executor="serial")
    assert runs[runs.output == "y"].y.tolist() == serial.runs["y"].to_pylist()


@pytest.mark.parametrize("slots", [1, 7])
def test_tasks_in_flight_are_bounded_and_span_a_sweeps_jobs(study, slots):
    class Wide(SerialExecutor):
        """Holds several tasks, and ends the newest first."""

        capacity = 2 * slots

        def wait(self, handles):
            seen.append([handle.args[1].folder for handle in handles])
            return super().wait(handles[-1:])

    seen, executor = [], Wide()
    executor.slots = slots
    studies = [prepare(one, "run") for one in compose([study, "seed=0,1,2", "macroreps=5"], {}, multirun=True)]
    Scheduler(executor, [(one, Folder.at(f"job{i}")) for i, one in enumerate(studies)], Progress(""), DISPLAY).run()
    assert max(map(len, seen)) == 2 * slots
    assert len(set(seen[0])) == (3 if slots == 7 else 1)
    assert load("job0").runs.equals(run(study, macroreps=5, executor="serial").runs)
