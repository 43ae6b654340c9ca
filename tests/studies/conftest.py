import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

MACROREP = str(Path(sys.executable).with_name("macrorep"))


@pytest.fixture
def spawn():
    """Starts the installed command, and ends whatever is left of it after the test."""
    started = []

    def spawn(*words, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        started.append(subprocess.Popen([MACROREP, *map(str, words)], start_new_session=True, **options))
        return started[-1]

    yield spawn
    for process in started:
        if process.poll() is None:
            for one in [*psutil.Process(process.pid).children(recursive=True), process]:
                one.kill()
        process.communicate()


@pytest.fixture
def until():
    def until(condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the awaited condition never held"
            time.sleep(0.02)

    return until


@pytest.fixture
def study(write):
    """A user's study whose model has a sibling module. The variable NAP slows its runs and changes nothing else."""
    write("helper.py", "def mean(values):\n    return float(values.mean())\n")
    write(
        "model.py",
        """
        import os
        import time

        from helper import mean


        def simulate(inputs, rng, scale=1.0):
            time.sleep(float(os.environ.get("NAP", 0)))
            return {"level": scale * mean(inputs["x"].draw(20)), "noise": rng.normal()}
        """,
    )
    return write(
        "study.yaml",
        """
        model: model.py:simulate
        inputs:
          x: {generate: {family: exponential, mean: 2.0}, n: 30, families: [exponential]}
        truth: {level: 2.0, noise: 0.0}
        methods: [bayes, classical]
        macroreps: 12
        draws: 8
        reps: 3
        report: false
        """,
    )
