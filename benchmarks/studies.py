"""What the pipeline costs, and how it scales. Whole commands are timed, with Ray's start and the report."""

import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import psutil

from pipeline.config.compose import compose
from pipeline.engine import job
from pipeline.engine.scheduler import Scheduler
from pipeline.executors.ray_tasks import RayExecutor
from pipeline.presentation.progress import Progress
from pipeline.presentation.report import write_report
from pipeline.stages import generate, replicate, sample
from pipeline.store.folder import Folder
from pipeline.study.study import prepare
from sim.streams import from_words

_HERE = Path(__file__).parent
_LONG = {
    "network": ["experiment=network", "n=5000", "truth=none", "methods=[bayes]", "macroreps=130"],
    "M/M/1": ["experiment=mm1", "phi=50", "methods=[bayes]", "macroreps=1400"],
}
_CLINIC = [str(_HERE.parent / "examples" / "clinic" / "study.yaml"), "params.hours=2400"]
_CHEAP = ["inputs.x={generate: {family: exponential, mean: 1}, n: 100, families: [exponential]}", "methods=[bayes]"]
_WIDE = [f"model={_HERE / 'wide_model.py'}:simulate", "truth=none", *_CHEAP]
_TASKS = 4000
_ROUNDS = 3


class _Cost(NamedTuple):
    seconds: float
    driver_megabytes: float


def _command(*words: str) -> _Cost:
    with tempfile.TemporaryDirectory() as out:
        start, peak = time.perf_counter(), 0
        line = [str(Path(sys.executable).with_name("macrorep")), *words, f"out={out}"]
        with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            driver = psutil.Process(process.pid)
            while process.returncode is None:
                peak = max(peak, driver.memory_info().rss)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        if process.returncode:
            raise RuntimeError(f"macrorep {' '.join(words)} failed")
        return _Cost(time.perf_counter() - start, peak / 1e6)


def _bare_loop(settings: list[str]) -> float:
    """The seconds that the runs of a study take alone. Their data, draws and seeds are made off the clock."""
    study, seconds = prepare(compose(settings, {})[0], "run"), 0.0
    model = study.model.bound({})
    for macrorep in range(study.config.macroreps):
        (request,) = next(sample.procedure(study, generate.generate(study, macrorep, {}), "bayes"))
        draws, reps = np.divmod(np.arange(request.draws * request.reps), request.reps)
        laws = [request.draw(r).inputs for r in draws.tolist()]
        words = replicate.seeds(study, macrorep, request, draws, reps)
        start = time.perf_counter()
        for law, own in zip(laws, words, strict=True):
            model({name: law[name].open(from_words(own[i]), False) for i, name in enumerate(study.inputs)}, None)
        seconds += time.perf_counter() - start
    return seconds


def _driver_milliseconds(in_flight: int) -> float:
    """The driver's CPU time for a task, when each is one tiny macroreplication."""

    class Deep(RayExecutor):
        capacity = in_flight

    words = ["model=linear", *_CHEAP, "draws=2", "reps=1", "report=false", "executor.cpus=2"]
    warm, timed = (prepare(compose([*words, f"macroreps={n}"], {})[0], "run") for n in (1, _TASKS))
    with tempfile.TemporaryDirectory() as out, closing(Deep(warm.config.executor)) as executor:
        Scheduler(executor, [(warm, Folder.at(out) / "warm")], Progress("warm-up"), write_report).run()
        with patch.object(job, "TASK_SECONDS", 0.0), Progress(f"{in_flight} in flight") as progress:
            start = time.process_time()
            Scheduler(executor, [(timed, Folder.at(out) / "timed")], progress, write_report).run()
            return 1000 * (time.process_time() - start) / _TASKS


def _ratio(what: str, above: list[float], below: list[float], target: str) -> None:
    rounds = ", ".join(f"{ratio:.2f}" for ratio in np.divide(above, below))
    a, b = np.mean(above), np.mean(below)
    print(f"{what}: {a:.1f} s / {b:.1f} s = {a / b:.2f}, by round {rounds} (target {target})")


def cores() -> None:
    """A shared machine's speed drifts from minute to minute, so the contenders take turns."""
    start = _command("run", *_LONG["M/M/1"], "macroreps=1", "executor.cpus=1").seconds
    print(f"a command with next to no work: {start:.1f} s")
    for name, words in _LONG.items():
        bare, one, two = [], [], []
        for _ in range(_ROUNDS):
            bare.append(_bare_loop(words))
            one.append(_command("run", *words, "executor.cpus=1").seconds)
            two.append(_command("run", *words, "executor.cpus=2").seconds)
        _ratio(f"{name} study, 1 core / 2 cores", one, two, "1.8 or more")
        _ratio(f"{name} study, 1 core / bare loop", one, bare, "1.1 or less")


def analysis() -> None:
    one, two = (_command("analyze", *_CLINIC, f"executor.cpus={n}").seconds for n in (1, 2))
    print(f"SimPy analysis, 1 core {one:.1f} s / 2 cores {two:.1f} s = {one / two:.2f}")


def size() -> None:
    small, large = (_command("run", *_WIDE, f"macroreps={n}", "executor.cpus=2") for n in (100, 1000))
    for what, unit, one, ten, target in zip(("time", "driver"), ("s", "MB"), small, large, (11, 1.3), strict=True):
        print(f"{what}, 1e8 y {ten:.1f} {unit} / 1e7 y {one:.1f} {unit} = {ten / one:.2f} (target {target} or less)")


def driver() -> None:
    for in_flight in (4, 2000):
        print(f"driver CPU for a task, {in_flight} in flight: {_driver_milliseconds(in_flight):.2f} ms")
