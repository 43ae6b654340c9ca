import re
import shlex
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow.dataset as ds
import pytest

from macrorep import Stopped, analyze, load, run

MODEL = """
import os
import time


def simulate(inputs, rng, fault="raise"):
    if rng.random() < 0.02 and not os.environ.get("MENDED"):
        if fault == "hang":
            time.sleep(600)
        if fault == "die":
            os.kill(os.getpid(), 9)
        if fault == "exit":
            raise SystemExit(3)
        if fault == "raise":
            raise ValueError("the tank ran dry")
        return {"not_a_number": float("nan"), "none": None, "text": "7", "list": [1.0, 2.0], "other": {"z": 1.0}}[fault]
    return inputs["x"].next()
"""

SLOW_TO_COMPILE = """
import time

import numba
from numba.extending import overload


def seven():
    pass


@overload(seven)
def compile_seven():
    time.sleep(1)
    return lambda: 7.0


kernel = numba.njit(lambda: seven())


def simulate(inputs, rng):
    return kernel()
"""


@pytest.fixture
def faulty(study, write):
    write("faulty.py", MODEL)
    return [
        study,
        "model=faulty.py:simulate",
        "~truth.level",
        "~truth.noise",
        "truth.y=2",
        "executor=serial",
        "out=out",
    ]


def replay_words(said):
    return shlex.split(re.search(r"macrorep (replay .*)", said)[1])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise", r"ValueError: the tank ran dry \(.*faulty.py, line 14\)"),
        ("exit", "SystemExit: 3"),
        ("not_a_number", "returned nan as output y"),
        ("none", "returned NoneType; return a number"),
        ("text", "returned str as output"),
        ("list", "returned list; return a number"),
    ],
)
def test_by_default_the_study_stops_with_a_line_that_repeats_the_failure(faulty, command, fault, cause):
    ended = command("run", *faulty, f"params.fault={fault}")
    assert ended.status == 1
    assert re.search(rf"macrorep=\d+ method=\w+ draw=\d+ rep=\d+: .*{cause}", ended.err)
    assert "Traceback" not in ended.err
    again = command(*replay_words(ended.err))
    assert again.status == 1
    assert re.search(cause, again.err)
    assert load("out").summary["failed_runs"] == 1


def test_outputs_that_change_between_runs_are_a_failure(faulty, command):
    assert "returned the outputs z, and in other runs y" in command("run", *faulty, "params.fault=other").err


def test_a_stopped_study_keeps_its_work_and_tries_the_run_again(faulty, command, monkeypatch):
    assert command("run", *faulty).status == 1
    kept = set(Path("out/runs").iterdir())
    assert kept
    monkeypatch.setenv("MENDED", "1")
    mended = run(*faulty)
    assert kept < set(Path("out/runs").iterdir())
    assert mended.summary["failed_runs"] == 0
    assert mended.runs.equals(run(*faulty, out="clean").runs)


def test_recorded_failures_show_in_every_table_and_no_run_is_lost(faulty, command):
    ended = command("run", *faulty, "on_error=record")
    assert ended.status == 0
    result, failed = load("out"), ds.dataset("out/failures").to_table()
    assert len(result.runs) + len(failed) == 12 * (8 * 3 + 3)
    assert result.summary["failed_runs"] == len(failed) > 0
    assert sum(row["failed_runs"] for row in result.results) == len(failed)
    headings = [line for line in ended.out.splitlines() if line.startswith("method ")]
    assert headings and all("failed runs" in line for line in headings)
    assert "tank ran dry" in command(*replay_words(ended.out)).err


@pytest.mark.parametrize(
    ("keys", "cause"),
    [(["params.fault=hang", "timeout=0.5"], "past the timeout of 0.5 s"), (["params.fault=die"], "killed its process")],
)
def test_a_run_that_hangs_or_dies_is_recorded(faulty, keys, cause):
    keys = [*faulty, *keys, "on_error=record", "macroreps=1", "methods=[classical]", "reps=100"]
    result = run(*keys)
    assert result.summary["failures"]
    assert all(cause in failure["error"] for failure in result.summary["failures"])
    assert len(result.runs) + result.summary["failed_runs"] == 100


def test_an_output_picked_from_stored_runs_still_says_that_it_is_conditional():
    def model(inputs, rng):
        return {"always": 1.0, "often": rng.normal() if rng.random() < 0.8 else None}

    keys = {"model": model, "methods": ["classical"], "reps": 50, "on_error": "record", "report": False}
    _, among_all = analyze(keys, executor="serial", out="out").results
    assert "conditional" in among_all["target"]
    picked = analyze(keys, outputs=["often"], executor="serial", out="out")
    assert picked.results == [among_all]
    assert any("had no value in" in warning for warning in picked.warnings)


def test_a_timeout_also_ends_the_program_that_the_run_started(faulty, write, until):
    write(
        "faulty.py",
        """
        import subprocess
        from pathlib import Path

        def simulate(inputs, rng):
            program = subprocess.Popen(["sleep", "60"])
            Path("pid").write_text(str(program.pid))
            return program.wait()
        """,
    )
    with pytest.raises(Stopped, match="past the timeout"):
        run(*faulty, "timeout=0.5")
    with suppress(psutil.NoSuchProcess):
        program = psutil.Process(int(Path("pid").read_text()))
        until(lambda: program.status() == psutil.STATUS_ZOMBIE, 10)


def test_compiling_does_not_count_towards_the_timeout(faulty, write):
    write("faulty.py", SLOW_TO_COMPILE)
    result = run(*faulty, "timeout=0.5", "macroreps=1", "methods=[classical]", "reps=3")
    assert result.runs["y"].to_pylist() == [7.0] * 3


def test_a_model_that_always_fails_gives_no_result(study, write, command):
    write("broken.py", "def simulate(inputs, rng):\n    return inputs['y'].next()\n")
    ended = command("run", study, "model=broken.py:simulate", "executor=serial", "on_error=record", "macroreps=1")
    assert ended.status == 1
    assert "no input 'y'; it has x" in ended.err
