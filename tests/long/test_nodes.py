"""Real Ray nodes on loopback, each with its own environment. Some are unfit, join late, or are lost."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from macrorep import load, run
from pipeline.config import CONF
from pipeline.executors.ray_session import private_environment

BIN = Path(sys.executable).parent
# `ray start` adds no second node while Ray keeps to loopback, so this starts one as Ray's own test cluster does.
NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams

port, cpus, head = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "head"
place = {"gcs_server_port": port} if head else {"gcs_address": f"127.0.0.1:{port}", "node_manager_port": 0}
size = {"num_cpus": cpus, "num_gpus": 0, "object_store_memory": 10**8, "min_worker_port": 0, "max_worker_port": 0}
quiet = {"include_dashboard": False, "include_log_monitor": False, "dashboard_agent_listen_port": None}
node = Node(RayParams(**place, **size, **quiet), head=head)
print("runtime started")
signal.pause()
"""
ASKED = """
import sys
from ray._raylet import GcsClient

print(GcsClient(sys.argv[1]).internal_kv_get(b"autoscaler_resource_request", None).decode())
"""
MODEL = """
import os
import time

import outside


def simulate(inputs, rng):
    if os.environ.get("SLOW") and not os.path.exists(os.environ["SLOW"]):
        time.sleep(0.1)
    if os.environ.get("NO_LICENCE"):
        raise ConnectionError("no licence")
    if rng.random() < 0.01:
        raise ValueError("the model's own fault")
    return outside.FACTOR * inputs["x"].draw(20).mean()
"""
STUDY = """
model: model.py:simulate
inputs:
  x: {generate: {family: exponential, mean: 2.0}, n: 30, families: [exponential]}
truth: 6
methods: [bayes]
macroreps: 300
draws: 5
reps: 2
on_error: record
report: false
"""


def until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited condition never held"
        time.sleep(0.1)


def kill(process):
    with suppress(psutil.Error):
        for one in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
            with suppress(psutil.Error):
                one.kill()
    process.wait()


class Cluster:
    def __init__(self, home, root):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        self.home, self.started = home, []
        self.environment = os.environ | private_environment(Path(home)) | {"RAY_TMPDIR": home}
        self.environment |= {"SLOW": str(root / "hurry"), "PYTHONPATH": f"{CONF.parent}:{root}/site-packages"}

    def node(self, cpus=1, before=(), **variables):
        """The first is the head."""
        words = [*before, sys.executable, "-c", NODE, str(self.port), str(cpus), "other" if self.started else "head"]
        log = Path(self.home, f"node{len(self.started)}.log")
        with log.open("w") as file:
            environment = self.environment | variables | {"PYTHONUNBUFFERED": "1"}
            process = subprocess.Popen(words, env=environment, cwd=self.home, stdout=file, stderr=file)
        self.started.append(process)
        until(lambda: "runtime started" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        return process

    def cpus_asked_for(self):
        words = [sys.executable, "-c", ASKED, f"127.0.0.1:{self.port}"]
        return sum(one["CPU"] for one in json.loads(subprocess.check_output(words, env=self.environment)))

    def command(self, *keys):
        words = [BIN / "macrorep", "run", "study.yaml", f"executor.address=127.0.0.1:{self.port}", "--json", *keys]
        with Path("../printed").open("w") as printed, Path("../said").open("w") as said:
            self.started.append(subprocess.Popen(words, env=self.environment, stdout=printed, stderr=said))
        return self.started[-1]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    for name, text in {
        "project/model.py": MODEL,
        "project/study.yaml": STUDY,
        "site-packages/outside.py": "FACTOR = 3",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home:
        cluster = Cluster(home, tmp_path)
        yield cluster
        for process in reversed(cluster.started):
            kill(process)


def said():
    return Path("../said").read_text()


def hears(command, words):
    until(lambda: words in said() or command.poll() is not None)
    assert words in said()


def ends_as_a_serial_run(command, out):
    Path("../hurry").touch()
    assert command.wait(300) == 0, said()
    serial = run("study.yaml", executor="serial")
    assert json.loads(Path("../printed").read_text())["failures"] == serial.summary["failures"] != []
    assert load(out).runs.equals(serial.runs) and load(out).estimates.equals(serial.estimates)
    print(said())


def test_nodes_that_join_late_unfit_are_named_and_left_out(cluster, tmp_path):
    if subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("hiding the store from one node needs a mount namespace")
    other, store = tmp_path / "other", tmp_path / "store"
    for package in ("macrorep", "sim", "pipeline", "conf"):
        shutil.copytree(CONF.parent / package, other / package, ignore=shutil.ignore_patterns("__pycache__"))
    with (other / "sim/streams.py").open("a") as file:
        file.write("DEFINITION = 0\n")
    hidden = ["unshare", "-rm", "sh", "-c", f'mount -t tmpfs none {store} && exec "$@"', "sh"]
    cluster.node()
    command = cluster.command(f"out={store}/out")
    until(lambda: list(store.glob("out/runs/*")) or command.poll() is not None)
    for fault, how in {
        "it has macrorep code": {"PYTHONPATH": f"{other}:{tmp_path}/site-packages"},
        "outside": {"PYTHONPATH": str(CONF.parent)},
        "cannot see": {"before": hidden},
        "ConnectionError: no licence": {"NO_LICENCE": "1"},
    }.items():
        node = cluster.node(**how)
        hears(command, fault)
        kill(node)
    ends_as_a_serial_run(command, store / "out")
    assert said().count("is left out") == 4


def test_nodes_awaited_and_lost_and_a_lost_head_are_told(cluster):
    head = cluster.node(cpus=0)
    command = cluster.command("out=out", "executor.cpus=5")
    hears(command, "Waiting for CPUs")
    assert cluster.cpus_asked_for() == 5
    node = cluster.node()
    until(lambda: list(Path("out/runs").glob("*")) or command.poll() is not None)
    kill(node)
    hears(command, "is lost")
    cluster.node()
    ends_as_a_serial_run(command, "out")

    assert cluster.cpus_asked_for() == 0
    Path("../hurry").unlink()
    command = cluster.command("out=second")
    until(lambda: list(Path("second/runs").glob("*")) or command.poll() is not None)
    kill(head)
    lost = time.monotonic()
    assert command.wait(300) == 1
    print(f"{said()}The command ended {time.monotonic() - lost:.0f} s after its head.")
    assert "head at" in said() and "to resume" in said() and "Traceback" not in said()
    assert not Path("../printed").read_text()
    assert run("study.yaml", executor="serial", out="second").runs.equals(load("out").runs)


OCCUPIER = """
import ray, signal, sys

ray.init(sys.argv[1])
ray.get((held := ray.remote(num_cpus=1)(type("Other", (), {"ready": lambda _: None})).remote()).ready.remote())
open("../occupied", "w").close()
signal.pause()
"""


def test_a_busy_node_is_told_and_holds_up_nothing(cluster):
    cluster.node()
    words = [sys.executable, "-c", OCCUPIER, f"127.0.0.1:{cluster.port}"]
    cluster.started.append(subprocess.Popen(words, env=cluster.environment))
    until(Path("../occupied").exists)
    command = cluster.command("out=out")
    hears(command, "busy with other work")
    cluster.node()
    ends_as_a_serial_run(command, "out")
