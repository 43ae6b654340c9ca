"""One command at a time in a folder, with no help from the file system's locks."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from macrorep import run
from pipeline.store import lock
from pipeline.store.folder import Folder
from pipeline.store.lock import Lock
from sim.errors import BadInput, Stopped


def leave_owner(clock_error=0.0, age=0.0):
    """What a command leaves that has died on another machine."""
    path = Path("out/_owner.json")
    path.parent.mkdir(exist_ok=True)
    owner = {"token": "t", "host": "far", "machine": "m", "pid": 1, "started": 0, "renewed": time.time() + clock_error}
    path.write_text(json.dumps(owner))
    os.utime(path, (time.time() - age,) * 2)


def test_of_many_commands_at_once_exactly_one_gets_the_folder():
    def attempt(_):
        try:
            return Lock(Folder.at("out"))
        except BadInput:
            return None

    for _ in range(3):
        leave_owner(age=100)
        with ThreadPoolExecutor(4) as pool:
            (winner,) = filter(None, list(pool.map(attempt, range(4))))
        assert lock.holds(Folder.at("out"), winner.token)
        winner.close()


def test_a_live_command_on_another_machine_keeps_the_folder(monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 3.0)
    monkeypatch.setattr(lock, "_lives", lambda _: None)
    with closing(Lock(Folder.at("out"))), pytest.raises(BadInput, match="in use by process"):
        Lock(Folder.at("out"))


@pytest.mark.parametrize(
    ("clock_error", "age", "waits"), [(0, 0, True), (1e6, -1e6, True), (-1e6, 0, True), (1e6, 9, False)]
)
def test_a_dead_command_on_another_machine_is_outlasted_whatever_its_clock(monkeypatch, clock_error, age, waits):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.5)
    leave_owner(clock_error, age)
    said = []
    with closing(Lock(Folder.at("out"), said.append)) as held:
        assert lock.holds(Folder.at("out"), held.token)
    assert ["process 1 on far" in line for line in said] == [True] * waits


@pytest.mark.parametrize("content", ["", "[]", '{"token": "t"}'])
def test_what_a_power_cut_leaves_is_not_in_the_way(write, content):
    write("out/_owner.json", content)
    write(f"out/_claim-{lock._machine()}-{os.getpid()}-earlier", "")
    Lock(Folder.at("out")).close()
    assert [path.name for path in Path("out").iterdir()] == ["_staging"]


def test_a_command_whose_folder_was_taken_over_stops_and_writes_nothing(study, monkeypatch):
    monkeypatch.setattr("pipeline.engine.pace.Pace.begin", lambda _: leave_owner())
    with pytest.raises(Stopped, match="process 1 on far has taken over"):
        run(study, executor="serial", out="out")
    assert not list(Path("out").rglob("*.parquet"))
