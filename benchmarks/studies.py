"""What the pipeline costs, and how it scales. Whole commands are timed, with Ray's start and the report."""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

from benchmarks.commands import CLINIC, command, ratio
from pipeline.config.compose import compose
from pipeline.engine import job
from pipeline.engine.scheduler import Scheduler
from pipeline.executors.ray_tasks import RayExecutor
from pipeline.presentation.display import DISPLAY
from pipeline.presentation.progress import Progress
from pipeline.store.folder import Folder
from pipeline.study.study import prepare

_HERE = Path(__file__).parent
_LONG = {
    "network": ["experiment=network", "n=5000", "truth=none", "methods=[bayes]", "macroreps=130"],
    "M/M/1": ["experiment=mm1", "phi=50", "methods=[bayes]", "macroreps=3000"],
}
_CLINIC = [CLINIC, "params.hours=600"]
_CHEAP = ["inputs.x={generate: {family: exponential, mean: 1}, n: 100, families: [exponential]}", "methods=[bayes]"]
_WIDE = [f"model={_HERE / 'wide_model.py'}:simulate", "truth=none", *_CHEAP]
_TASKS = 4000
_ROUNDS = 2


def _driver_milliseconds(in_flight: int) -> float:
    """The driver's CPU time for a task, when each is one tiny macroreplication."""

    class Deep(RayExecutor):
        capacity = in_flight

    words = ["model=linear", *_CHEAP, "draws=2", "reps=1", "report=false", "executor.cpus=2"]
    warm, timed = (prepare(compose([*words, f"macroreps={n}"], {})[0], "run") for n in (1, _TASKS))
    with tempfile.TemporaryDirectory() as out, closing(Deep(warm.config.executor)) as executor:
        Scheduler(executor, [(warm, Folder.at(out) / "warm")], Progress("warm-up"), DISPLAY).run()
        with patch.object(job, "TASK_SECONDS", 0.0), Progress(f"{in_flight} in flight") as progress:
            start = time.process_time()
            Scheduler(executor, [(timed, Folder.at(out) / "timed")], progress, DISPLAY).run()
            return 1000 * (time.process_time() - start) / _TASKS


def cores() -> None:
    """Each study takes about a minute on 2 cores. The contenders take turns, since a shared machine's speed drifts."""
    for name, words in _LONG.items():
        command("run", *words, "macroreps=1")
        rounds = [[command("run", *words, f"executor.cpus={n}").seconds for n in (1, 2)] for _ in range(_ROUNDS)]
        one, two = map(list, zip(*rounds, strict=True))
        ratio(f"{name} study, 1 core / 2 cores", one, two, "1.8 or more")


def analysis() -> None:
    one, two = (command("analyze", *_CLINIC, f"executor.cpus={n}").seconds for n in (1, 2))
    print(f"SimPy analysis, 1 core {one:.1f} s / 2 cores {two:.1f} s = {one / two:.2f}")


def size() -> None:
    small, large = (command("run", *_WIDE, f"macroreps={n}", "executor.cpus=2") for n in (100, 1000))
    for what, unit, one, ten, target in zip(("time", "driver"), ("s", "MB"), small, large, (11, 1.3), strict=True):
        print(f"{what}, 1e8 y {ten:.1f} {unit} / 1e7 y {one:.1f} {unit} = {ten / one:.2f} (target {target} or less)")


def driver() -> None:
    for in_flight in (4, 2000):
        print(f"driver CPU for a task, {in_flight} in flight: {_driver_milliseconds(in_flight):.2f} ms")
