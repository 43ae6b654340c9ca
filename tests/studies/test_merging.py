"""Small shards are merged as a study runs, and no moment of that loses or repeats a row."""

import itertools
import shutil
from pathlib import Path

import pyarrow.dataset as ds
import pytest

from macrorep import analyze, load, run
from pipeline.engine import catalog, job, task
from pipeline.executors import Lost
from pipeline.executors.serial import SerialExecutor
from pipeline.stages import replicate
from pipeline.store import merging, shards
from pipeline.store.folder import Folder

KEYS = {"executor": "serial", "methods": ["bayes"], "draws": 4, "reps": 2}


@pytest.fixture(autouse=True)
def one_macrorep_to_a_task(monkeypatch):
    monkeypatch.setattr(job, "TASK_SECONDS", 1e-9)


@pytest.fixture
def go(study):
    return lambda out, **keys: run(study, out=out, **KEYS | keys)


def files(folder):
    return sorted(Path(folder).glob("*/**/*.parquet"))


def content(folder):
    """What any Parquet reader finds, and what macrorep does."""
    rows = [
        sorted(map(repr, ds.dataset(Path(folder, kind)).to_table().to_pylist())) for kind in ("data", "draws", "runs")
    ]
    return rows, load(folder).estimates.to_pylist()


@pytest.fixture
def unmerged(monkeypatch):
    def unmerged(action, *arguments, **keys):
        with monkeypatch.context() as patch:
            patch.setattr(job.Job, "next_merge", lambda _: None)
            return action(*arguments, **keys)

    return unmerged


@pytest.mark.slow
def test_a_study_of_many_tasks_leaves_few_files_and_grows_from_them(go, unmerged, monkeypatch, command):
    monkeypatch.setattr(merging, "_GROUP_ROWS", 50)
    unmerged(go, "loose", macroreps=45)
    go("out", macroreps=45)
    assert (len(files("loose")), len(files("out"))) == (180, 4)
    assert content("out") == content("loose")
    assert "as stored" in command("replay", "out", "macrorep=33", "draw=2").out

    before, more = files("out"), {"macroreps": 50, "methods": ["bayes", "classical"]}
    go("out", **more)
    unmerged(go, "loose", **more)
    assert set(before) < set(files("out")) and len(files("out")) == 8
    assert content("out") == content("loose")


def test_no_merged_shard_passes_the_limit_on_size(go, unmerged, monkeypatch):
    monkeypatch.setattr(catalog, "_MOST_BYTES", 60_000)
    go("out", macroreps=30)
    unmerged(go, "loose", macroreps=30)
    assert 4 < len(files("out")) < 40
    assert max(path.stat().st_size for path in files("out")) < 60_000
    assert content("out") == content("loose")


def test_a_stop_at_any_step_of_a_merge_loses_and_repeats_nothing(go, unmerged, monkeypatch):
    monkeypatch.setattr(catalog, "FEW", 2)
    whole = unmerged(go, "loose", macroreps=2)
    Path("loose/summary.json").unlink()
    expected, runs = content("loose"), whole.runs

    def stopping(method):
        def stop_or_do(self, name, *arguments, **keys):
            if ("/" in name and "_staging" not in name) and next(steps) >= last:
                raise KeyboardInterrupt
            return method(self, name, *arguments, **keys)

        return stop_or_do

    for last in itertools.count():
        out, steps = shutil.copytree("loose", f"out{last}"), itertools.count()
        with monkeypatch.context() as patch:
            patch.setattr(Folder, "write", stopping(Folder.write))
            patch.setattr(Folder, "remove", stopping(Folder.remove))
            try:
                go(out, macroreps=2)
                break
            except KeyboardInterrupt:
                pass
        assert load(out).runs.equals(runs) and load(out).summary["finished"] == 2
        with monkeypatch.context() as patch:
            patch.setattr("pipeline.engine.scheduler.work", None)
            go(out, macroreps=2)
        assert content(out) == expected and len(files(out)) == 4
    assert last == 1 + 4 + 8 + 1


class Unreliable(SerialExecutor):
    """Holds several tasks and ends them out of order. Every fifth is lost, before or after it has done its work."""

    slots = 3

    def __init__(self):
        super().__init__()
        self.count, self.merges, self.most_files = itertools.count(1), [], 0

    def wait(self, handles):
        number = next(self.count)
        handle = handles[number % len(handles)]
        self.merges += [handle.args[2]] if handle.args[0] is catalog.merge else []
        self.most_files = max(self.most_files, len(files("out")))
        result = handle() if number % 10 else None
        return [(handle, result if number % 5 else Lost("by the test"))]


@pytest.fixture
def unreliable(monkeypatch):
    executor = Unreliable()
    monkeypatch.setattr(catalog, "MANY", 4)
    monkeypatch.setattr(catalog, "FEW", 2)
    monkeypatch.setattr("pipeline.executors.make", lambda _: executor)
    return executor


def test_lost_tasks_and_lost_merges_change_nothing(go, unmerged, request):
    unmerged(go, "loose", macroreps=40)
    executor = request.getfixturevalue("unreliable")
    go("out", macroreps=40)
    assert len(executor.merges) > 8 and len(files("out")) < 10
    assert content("out") == content("loose")
    found = shards.inspect(Folder.at("out"), load("out").summary["analysis"])
    assert not shards.missing(found.finished, 40)


def test_the_shared_runs_of_one_analysis_are_merged_as_they_come(study, unmerged, request, monkeypatch):
    keys = KEYS | {"draws": 30}
    unmerged(analyze, study, out="loose", **keys)
    executor = request.getfixturevalue("unreliable")
    monkeypatch.setattr(job, "_SHORTEST", 1e-9)
    monkeypatch.setattr(task, "_LOOK_SECONDS", 0)
    monkeypatch.setattr(replicate, "BATCH_SECONDS", 0)  # or a quick first run would let one batch take all the rest
    analyze(study, out="out", **keys)
    assert any(merge.round == 0 for merge in executor.merges)
    assert executor.most_files < 40 and len(files("out")) == 4
    assert content("out") == content("loose")


def test_a_reader_goes_on_when_a_shard_is_merged_away_under_it(go, unmerged, monkeypatch):
    monkeypatch.setattr(catalog, "FEW", 2)
    expected, listed = unmerged(go, "out", macroreps=3).runs, shards.listed
    Path("out/summary.json").unlink()

    def list_and_merge(*arguments):
        monkeypatch.setattr(shards, "listed", listed)
        found = listed(*arguments)
        go("out", macroreps=3)
        return found

    monkeypatch.setattr(shards, "listed", list_and_merge)
    assert load("out").runs.equals(expected)
    assert len(files("out")) == 4


def test_tasks_grow_again_after_a_slow_first_run(study, monkeypatch):
    def slow_at_first(block):
        monkeypatch.setattr(task._Block, "pace", pace)
        block.outcome.run_seconds, block.outcome.waiting = 9.0, task.Share(block.method, range(block.wanted - 1))
        raise task._Pause

    pace = task._Block.pace
    monkeypatch.setattr(job, "TASK_SECONDS", 2.0)
    monkeypatch.setattr(job.Job, "next_merge", lambda _: None)
    monkeypatch.setattr(task._Block, "pace", slow_at_first)
    assert len(analyze(study, out="out", **KEYS | {"draws": 50}).runs) >= 200
    assert len(list(Path("out/runs").iterdir())) < 25
