import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import cloudpickle
import pytest
from moto.server import ThreadedMotoServer
from pyarrow import fs

from macrorep import load, run
from pipeline.config.compose import compose
from pipeline.engine.workspace import Workspace
from pipeline.executors import worker
from pipeline.executors.ray_session import private_environment
from pipeline.store.folder import Folder
from pipeline.store.lock import Lock
from pipeline.study.study import prepare

MODEL = """
import os
import time
from pathlib import Path

from helper import mean


def simulate(inputs, rng):
    if marks := os.environ.get("MARKS"):
        Path(marks, str(os.getppid())).touch()
        time.sleep(0.005)
    return mean(inputs["x"].draw(20))
"""


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "marks").mkdir()
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home:
        Path(home, "ray").mkdir()
        environment = os.environ | private_environment(Path(home)) | {"RAY_TMPDIR": home}
        with subprocess.Popen(
            [sys.executable, Path(__file__).with_name("two_nodes.py")],
            env=environment | {"MARKS": str(tmp_path / "marks")},
            cwd=home,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            yield process, process.stdout.readline().strip(), environment


@pytest.mark.slow
def test_a_node_lost_in_mid_study_changes_nothing(cluster, study, write, spawn, until):
    nodes, address, environment = cluster
    assert address.startswith("127.0.0.1:")
    write("model.py", MODEL)
    keys = [study, "truth=none", "macroreps=40"]
    serial = run(*keys, executor="serial")
    process = spawn("run", *keys, f"executor.address={address}", "out=out", "--json", env=environment)
    # The workers must have the model and its sibling from the command, and not from the disk.
    until(lambda: Path("out/manifest.json").exists())
    Path("model.py").unlink()
    Path("helper.py").unlink()
    until(lambda: len(list(Path("marks").iterdir())) == 2 or process.poll() is not None)
    assert not Path("out/summary.json").exists()
    print(file=nodes.stdin, flush=True)
    assert nodes.stdout.readline() == "removed\n"
    printed, said = process.communicate(timeout=200)
    assert process.returncode == 0, said
    assert json.loads(printed)["finished"] == 40
    assert load("out").runs.equals(serial.runs)
    assert load("out").summary["failed_runs"] == 0


@pytest.mark.slow
def test_a_worker_that_cannot_see_the_store_hands_its_task_back(study):
    workspace = Workspace(prepare(compose([study], {})[0], "run"), Folder.at("elsewhere"), {}, "token", print)
    unfit = worker.serve("token", cloudpickle.dumps(workspace), b"", on_cluster=True)
    assert re.search(r"cannot see .*elsewhere.*all nodes share", unfit.reason)


@pytest.mark.slow
def test_a_failure_that_does_not_repeat_on_its_node_is_not_recorded(study, write, monkeypatch):
    write(
        "shaky.py",
        """
        import os

        def simulate(inputs, rng):
            if rng.random() < 0.2 and os.environ.pop("OUTAGE", None):
                raise OSError("the file server is away")
            return inputs["x"].next()
        """,
    )
    keys = [study, "model=shaky.py:simulate", "truth=none", "macroreps=2", "executor=serial"]
    clean = run(*keys, out="clean")
    monkeypatch.setattr("pipeline.engine.job.Workspace", partial(Workspace, on_cluster=True))
    monkeypatch.setenv("OUTAGE", "1")
    assert run(*keys, out="out").runs.equals(clean.runs)
    assert "OUTAGE" not in os.environ


@pytest.mark.slow
def test_an_address_where_nothing_listens_is_refused(study, command):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        ended = command("run", study, f"executor.address=127.0.0.1:{own.getsockname()[1]}")
    assert ended.status == 2
    assert "no Ray cluster answers" in ended.err


@pytest.fixture
def bucket(monkeypatch):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    settings = {"ENDPOINT_URL": endpoint, "ACCESS_KEY_ID": "test", "SECRET_ACCESS_KEY": "test"}
    for name, value in (settings | {"DEFAULT_REGION": "us-east-1", "EC2_METADATA_DISABLED": "true"}).items():
        monkeypatch.setenv(f"AWS_{name}", value)
    fs.S3FileSystem(endpoint_override=endpoint, region="us-east-1", allow_bucket_creation=True).create_dir("results")
    yield "s3://results"
    server.stop()


@pytest.mark.slow
def test_a_study_is_written_to_and_resumed_from_s3(bucket, study, spawn, command, monkeypatch):
    out = f"{bucket}/a study#1"
    monkeypatch.setattr("pipeline.engine.catalog.FEW", 2)
    run(study, out=out, macroreps=5, executor="serial")
    before = Folder.at(out).names("runs")
    assert len(before) == 1 and Folder.at(bucket).names() == ["a study#1"]
    with closing(Lock(Folder.at(out))):
        assert "in use" in command("run", study, f"out={out}").err
    process = spawn("run", study, f"out={out}", "report=true", "executor.cpus=1")
    said = process.communicate(timeout=200)[1]
    assert process.returncode == 0, said
    assert set(before) < set(Folder.at(out).names("runs"))
    assert "report.html" in Folder.at(out).names()
    assert load(out).runs.equals(run(study, executor="serial").runs)
    assert "complete: 12 of 12" in command("status", out).out
    assert "as stored" in command("replay", out, "macrorep=7", "method=bayes", "draw=2").out
    missing = command("run", study, "out=s3://absent/study")
    assert missing.status == 1
    assert "absent" in missing.err
