"""The default executor on a study that is worth Ray, and Ray in hard places."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from macrorep import load, run

MACROREP = str(Path(sys.executable).with_name("macrorep"))
MODEL = """
import os
import sys
import time
from pathlib import Path


def simulate(inputs, rng, deadly=False):
    if marks := os.environ.get("MARKS"):
        on_ray = "RAY_RAYLET_PID" in os.environ
        os.makedirs(f"{marks}/{'ray' if on_ray else 'local'}", exist_ok=True)
        time.sleep(0 if len(os.listdir(marks)) == 2 else 0.2)
    if deadly and rng.random() < 0.01:
        os._exit(3)
    return inputs["x"].draw(20).mean()
"""
STUDY = """
model: model.py:simulate
inputs:
  x: {generate: {family: lognormal, mu: 0, sigma: 1}, n: 30, families: [lognormal]}
truth: none
methods: [bayes]
macroreps: 200
draws: 5
reps: 2
report: false
"""


@pytest.fixture(autouse=True)
def project():
    Path("model.py").write_text(MODEL)
    Path("study.yaml").write_text(STUDY)


def command(*keys, before=(), **variables):
    words = [*before, MACROREP, "run", "study.yaml", "out=out", *keys]
    ended = subprocess.run(words, capture_output=True, text=True, env=os.environ | variables, timeout=600)
    assert ended.returncode == 0, ended.stderr
    return load("out")


@pytest.mark.parametrize("keys", [[], ["params.deadly=true", "on_error=record"]])
def test_ray_joins_a_long_study_and_changes_no_number(tmp_path_factory, keys):
    marks = tmp_path_factory.mktemp("marks")
    grown, serial = command(*keys, "executor.cpus=3", MARKS=str(marks)), run("study.yaml", *keys, executor="serial")
    assert {path.name for path in marks.iterdir()} == {"local", "ray"}
    assert grown.runs.equals(serial.runs) and grown.estimates.equals(serial.estimates)
    assert grown.summary["failures"] == serial.summary["failures"]
    assert bool(grown.summary["failures"]) == bool(keys)


def test_ray_gives_the_last_bits_of_a_serial_fit_to_many_values():
    keys, threads = ["inputs.x.n=30000", "macroreps=3"], {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    on_ray = command(*keys, "executor=ray", **threads).runs
    Path("out").rename("ray")
    assert command(*keys, "executor=serial", **threads).runs.equals(on_ray)


def test_ray_starts_where_tmp_is_read_only(tmp_path):
    if subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("a read-only /tmp needs a mount namespace")
    mounts = f"mount --bind {tmp_path} {tmp_path} && mount --rbind /tmp /tmp && mount -o remount,bind,ro /tmp"
    before = ["unshare", "-rm", "sh", "-c", f'{mounts} && ! touch /tmp/x && cd {tmp_path} && exec "$@"', "sh"]
    assert command("executor=ray", "executor.cpus=1", "macroreps=2", before=before).summary["finished"] == 2


def test_a_ray_without_a_private_name_that_we_use_is_refused_clearly():
    script = "import ray._private.ray_constants as c; del c.ENABLE_RAY_CLUSTERS_ENV_VAR; "
    script += "from macrorep.__main__ import main; raise SystemExit(main())"
    words = [sys.executable, "-c", script, "run", "study.yaml", "executor=ray"]
    ended = subprocess.run(words, capture_output=True, text=True)
    assert ended.returncode == 1 and "install ray==" in ended.stderr and "Traceback" not in ended.stderr
