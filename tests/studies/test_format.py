"""Folders that each released format wrote, in tests/formats, still open whole. Never edit or regenerate them."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pyarrow.dataset as ds
import pytest

from macrorep import analyze, fit, load, run

STORED = Path(__file__).parents[1] / "formats"


def assert_replays(replayed):
    """Each output is the stored one, but for another processor's rounding."""
    assert replayed.status == 0, replayed.err
    outputs = re.findall(r"= (\S+) \((?:as stored|stored: (\S+))\)", replayed.out)
    assert outputs
    for y, stored in outputs:
        assert float(y) == pytest.approx(float(stored or y), rel=1e-9)


def numbers(rows):
    return [row[key] for row in rows for key in ("estimate", "lower", "upper")]


def files(folder):
    return {path: path.read_bytes() for kind in ("data", "draws", "runs") for path in folder.glob(f"{kind}/*")}


@pytest.fixture(params=[1, 2])
def stored(request, tmp_path):
    return shutil.copytree(STORED / str(request.param), tmp_path / "stored")


@pytest.mark.parametrize("name", ["sweep", "sweep/phi-30", "analyze", "fit"])
def test_a_stored_result_opens(stored, name, command):
    assert load(stored / name).summary == json.loads((stored / name / "summary.json").read_text())
    assert load(stored / name).results
    assert command("status", stored / name).status == 0


@pytest.mark.parametrize("name", ["sweep/phi-30", "analyze"])
def test_its_results_follow_from_its_shards(stored, name, command):
    folder = stored / name
    whole = load(folder)
    estimates = whole.estimates
    assert len(whole.runs) == ds.dataset(folder / "runs").count_rows() > 0
    assert_replays(command("replay", folder, "method=bayes", "draw=3", "rep=1"))
    (folder / "summary.json").unlink()
    assert load(folder).estimates.equals(estimates)
    assert [row["runs"] for row in load(folder).results] == [row["runs"] for row in whole.results]


def test_a_stored_study_goes_on_with_the_numbers_that_it_began_with(stored):
    """Each format makes this queue's random numbers in its own way."""
    folder = stored / "sweep/phi-30"
    released = load(folder).runs
    for shard in folder.glob("runs/*"):
        shard.unlink()
    again = run(folder / "config.yaml", out=folder).runs
    assert again.drop_columns("y").equals(released.drop_columns("y"))
    assert again["y"].to_pylist() == pytest.approx(released["y"].to_pylist(), rel=1e-9)
    assert len(run(folder / "config.yaml", macroreps=3, out=folder).runs) > len(released)


@pytest.mark.parametrize(("name", "keys"), [("analyze", []), ("compare", ["scenario=two"])])
def test_a_run_of_the_default_method_in_format_2_replays(name, keys, tmp_path, command):
    folder = shutil.copytree(STORED / "2" / name, tmp_path / name)
    assert load(folder).summary == json.loads((folder / "summary.json").read_text())
    assert_replays(command("replay", folder, "method=auto", "draw=5", "rep=1", *keys))


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A user's folder, with the results that the first release gave for its study files."""
    monkeypatch.chdir(shutil.copytree(STORED / "1/project", tmp_path / "project"))

    def result_folder(pattern):
        (folder,) = Path.cwd().glob(f"outputs/{pattern}-*")
        return folder

    return result_folder


@pytest.mark.parametrize("name", ["auto", "zeros", "sizes-sweep", "fit"])
def test_a_projects_result_opens_whole(project, name, command):
    folder = project(name)
    assert load(folder).summary == json.loads((folder / "summary.json").read_text())
    assert command("status", folder).status == 0
    assert command("report", folder).status == 0


@pytest.mark.parametrize("name", ["auto", "zeros"])
def test_an_analysis_is_recomputed_with_notice_and_its_runs_stay_and_replay(project, name, command):
    folder = project(name)
    before, kept = load(folder), files(folder)
    old = before.runs.to_pandas()
    arm = old.query("method == 'auto'").model.iloc[0]
    replay = ["replay", folder, "method=auto", f"model={arm}", "draw=3", "rep=1", "function=shop.py:simulate"]
    assert_replays(command(*replay))

    again = command("analyze", f"{name}.yaml", "executor=serial")
    assert str(folder) in again.out and "recomputed" in again.out
    assert kept.items() <= files(folder).items()
    assert numbers(load(folder).results) == numbers(analyze(f"{name}.yaml", executor="serial", out="new").results)
    assert_replays(command(*replay))


def test_a_method_that_was_not_corrected_keeps_its_numbers(project):
    before = load(project("auto")).results
    after = analyze("auto.yaml", executor="serial").results
    assert numbers(after[2:]) == pytest.approx(numbers(before[2:]), rel=1e-9)
    assert {row["method"] for row in after[2:]} == {"bayes"}


def test_a_sweep_is_found_again_with_its_numbers(project, command):
    folder = project("sizes-sweep")
    before = load(folder).results
    keys = ["methods=[bayes]", "name=sizes", "draws=6", "reps=2", "executor=serial"]
    assert str(folder) in command("analyze", "auto.yaml", "-m", "params.customers=5,10", *keys).out
    assert numbers(load(folder).results) == pytest.approx(numbers(before), rel=1e-9)


def test_a_killed_study_ends_as_it_would_have(project):
    folder, whole = project("half"), load("whole")
    assert load(folder).summary["finished"] == 2
    ended = run("half.yaml", executor="serial")
    assert Path(ended.folder) == folder
    assert ended.runs.drop_columns("y").equals(whole.runs.drop_columns("y"))
    assert ended.runs["y"].to_pylist() == pytest.approx(whole.runs["y"].to_pylist(), rel=1e-9)
    assert [row["risk"] for row in ended.results] == pytest.approx([row["risk"] for row in whole.results], rel=1e-9)


def test_a_fit_is_made_again_with_its_numbers(project):
    before = load(project("fit")).results
    after = fit("service.txt", report=False).results
    assert [row["family"] for row in after] == [row["family"] for row in before]
    assert [row["probability"] for row in after] == pytest.approx([row["probability"] for row in before], abs=1e-9)


def test_a_program_for_the_first_release_prints_the_same(capsys):
    runpy.run_path(str(STORED / "1/program.py"), run_name="__main__")
    expected = (STORED / "1/program.txt").read_text()
    assert [*map(float, capsys.readouterr().out.split())] == pytest.approx([*map(float, expected.split())], rel=1e-9)
