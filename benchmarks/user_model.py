"""What the pipeline adds to each run of a user's model, and how that grows with inputs, outputs and runs.

Each measurement is this file run as a script, on one core, so that the baseline's code can be measured too.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

_ROUNDS = 3
_SMALL = {"inputs": 3, "outputs": 10, "budget": 2000}


def trivial(inputs: Mapping[str, Any], rng: Any) -> float:
    return inputs["x0"].next() + inputs["x1"].next()


def wide(inputs: Mapping[str, Any], rng: Any, outputs: int) -> dict[str, float]:
    values = [stream.next() for stream in inputs.values()]
    return {f"y{i}": values[i % len(values)] + noise for i, noise in enumerate(rng.random(outputs).tolist())}


def _seconds(model: str, inputs: int, **keys: Any) -> float:
    from pipeline import analyze

    data = np.random.default_rng(0).gamma(2, size=(inputs, 100))
    given = {f"x{i}": {"data": values, "families": ["gamma"]} for i, values in enumerate(data)}
    with tempfile.TemporaryDirectory() as out:
        start = time.process_time()
        analyze(model=f"{__file__}:{model}", inputs=given, executor="serial", report=False, out=out, **keys)
        return time.process_time() - start


def _microseconds(method: str) -> float:
    """The cost of one more run, at 200 draws."""
    few, many = (_seconds("trivial", 2, methods=[method], draws=200, reps=reps) for reps in (10, 210))
    return 1e6 * (many - few) / (200 * 200)


def _size(inputs: int, outputs: int, budget: int) -> tuple[float, float]:
    """Seconds, and the peak of memory in megabytes."""
    seconds = _seconds("wide", inputs, params={"outputs": outputs}, budget=budget)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _measured(source: Path, name: str, **keys: Any) -> Any:
    line = [sys.executable, "-P", __file__, name, json.dumps(keys)]
    ended = subprocess.run(line, env=os.environ | {"PYTHONPATH": str(source)}, capture_output=True, check=True)
    return json.loads(ended.stdout)


def runs() -> None:
    from benchmarks.baseline import ROOT, checkout

    with checkout() as old:
        for method in ("bayes", "auto"):
            rounds = [[_measured(source, "run", method=method) for source in (ROOT, old)] for _ in range(_ROUNDS)]
            now, before = np.median(rounds, axis=0)
            figures = f"{now:.1f} / {before:.1f} microseconds = {now / before:.2f}"
            print(f"a run of a trivial model under {method}, now / the baseline: {figures} (target 0.6 or less)")


def scaling() -> None:
    from benchmarks.baseline import ROOT

    seconds, megabytes = _measured(ROOT, "size", **_SMALL)
    print(f"{_SMALL}: {seconds:.1f} s, {megabytes:.0f} MB")
    for key, value in _SMALL.items():
        longer, larger = _measured(ROOT, "size", **_SMALL | {key: 10 * value})
        print(f"ten times the {key}: time {longer / seconds:.1f}, memory {larger / megabytes:.1f} (target 10 or less)")


if __name__ == "__main__":
    _seconds("trivial", 2, budget=100)
    measure: Any = {"run": _microseconds, "size": _size}[sys.argv[1]]
    print(json.dumps(measure(**json.loads(sys.argv[2]))))
