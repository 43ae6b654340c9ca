"""Times a whole command, from the checkout or from an earlier commit of it."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

ROOT = Path(__file__).parents[1]
CLINIC = str(ROOT / "examples" / "clinic" / "study.yaml")

_MAIN = "import sys; from {} import main; sys.exit(main())"


class Cost(NamedTuple):
    seconds: float
    driver_megabytes: float


def command(*words: str, source: Path = ROOT) -> Cost:
    """The cost of `macrorep WORDS` in a new folder, with the code in `source`."""
    environment = os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as said:
        start, peak = time.perf_counter(), 0
        entry = "macrorep.__main__" if (source / "macrorep").exists() else "pipeline.cli"
        line = [sys.executable, "-c", _MAIN.format(entry), *words]
        with subprocess.Popen(line, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=said) as process:
            driver = psutil.Process(process.pid)
            while process.returncode is None:
                peak = max(peak, driver.memory_info().rss)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        if process.returncode:
            said.seek(0)
            raise RuntimeError(f"macrorep {' '.join(words)} failed:\n{said.read()}")
        return Cost(time.perf_counter() - start, peak / 1e6)


def ratio(what: str, above: list[float], below: list[float], target: str) -> None:
    """Print the ratio of two contenders' mean seconds, and that of each round."""
    rounds = ", ".join(f"{ratio:.2f}" for ratio in np.divide(above, below))
    a, b = np.mean(above), np.mean(below)
    print(f"{what}: {a:.1f} s / {b:.1f} s = {a / b:.2f}, by round {rounds} (target {target})", flush=True)
