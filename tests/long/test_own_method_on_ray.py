"""The guide's method, in a folder of its own, on a cell of the testbed."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import macrorep

GUIDE = (Path(__file__).parents[2] / "docs/your-method.md").read_text(encoding="utf-8")
KEYS = [
    *("experiment=testbed", "cell=project-exponential-100-quiet", "macroreps=300", "budget=120"),
    *("methods=[auto,mine]", "method.mine.use=mine.py:interval"),
]


def test_it_runs_on_ray_survives_a_kill_and_stands_beside_auto():
    Path("mine.py").write_text(re.search(r"```python\n(.*?)```", GUIDE, re.DOTALL)[1])
    line = [sys.executable, "-m", "macrorep", "run", *KEYS, "executor=ray", "out=killed"]
    with subprocess.Popen(line, start_new_session=True) as process:
        while not any(Path("killed").glob("_aggregates/*/*.parquet")):
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGKILL)
    assert 0 < macrorep.load("killed").summary["finished"] < 300

    subprocess.run(line, check=True)
    resumed, whole = macrorep.load("killed"), macrorep.run(*KEYS, executor="serial", out="whole")
    assert resumed.runs == whole.runs and resumed.results == whole.results
    assert [row["method"] for row in resumed.results] == ["auto", "mine"]
    page = Path("killed/report.html").read_text(encoding="utf-8")
    assert ">mine<" in page and ">auto<" in page
