"""A study that is killed at random moments, also in the middle of merges, ends as one that was left alone."""

import json
import subprocess
import sys
from pathlib import Path

import pyarrow.dataset as ds

from macrorep import load, run

KILLS = 200
STUDY = {
    "model": "linear",
    "inputs": {"x": {"generate": {"family": "exponential", "mean": 2.0}, "n": 30, "families": ["exponential"]}},
    "methods": ["bayes", "classical"],
    "macroreps": 3000,
    "draws": 6,
    "reps": 2,
    "report": False,
    "executor": "serial",
}
# Each command is a fork, which saves the imports. Tasks and merges are made small, so that there are many of both.
KILLER = """
import json, os, random, signal, sys, time
from pathlib import Path
from macrorep import run
from pipeline.engine import catalog, job

study, kills = json.loads(sys.argv[1]), int(sys.argv[2])
run(study, macroreps=1, out="imports")
job.TASK_SECONDS, catalog.MANY = 1e-9, 4
moments, in_merges = random.Random(0), 0
notes = lambda: list(Path("killed/_merging").glob("*"))
for kill in range(kills):
    if not (child := os.fork()):
        run(study, out="killed")
        os._exit(0)
    if kill % 2:
        earlier = notes()
        while earlier and notes():
            time.sleep(0.0005)
        while not notes():
            time.sleep(0.0005)
        time.sleep(moments.uniform(0, 0.004))
    else:
        time.sleep(moments.uniform(0, 0.4))
    os.kill(child, signal.SIGKILL)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    in_merges += bool(kill % 2 and notes())
print(in_merges)
"""


def rows(folder, kind):
    table = ds.dataset(Path(folder, kind)).to_table()
    return sorted(map(repr, table.to_pylist()))


def test_200_kills_change_nothing():
    killer = subprocess.run(
        [sys.executable, "-c", KILLER, json.dumps(STUDY), str(KILLS)], capture_output=True, text=True
    )
    assert killer.returncode == 0, killer.stderr[-2000:]
    in_merges, finished = int(killer.stdout), load("killed").summary["finished"]
    print(f"\n{KILLS} kills, {in_merges} of them inside a merge, left {finished} macroreplications finished.")
    assert in_merges >= KILLS // 10 and 0 < finished < STUDY["macroreps"]
    killed, clean = (run(STUDY, out=out) for out in ("killed", "clean"))
    assert killed.runs.equals(clean.runs) and killed.estimates.equals(clean.estimates)
    assert killed.results == clean.results
    for kind in ("data", "draws", "runs"):
        assert rows("killed", kind) == rows("clean", kind)
    left = [path for path in Path("killed").rglob("*") if path.is_file()]
    print(f"It ends bit-identical, in {len(left)} files.")
    assert len(left) < 50
