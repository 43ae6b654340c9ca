"""Folders that each released format wrote, in tests/formats, still open whole. Never edit or regenerate them."""

import json
import shutil
from pathlib import Path

import pyarrow.dataset as ds
import pytest

from macrorep import load, run

STORED = Path(__file__).parents[1] / "formats"


@pytest.fixture(params=[1])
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
    assert command("replay", folder, "method=bayes", "draw=3", "rep=1").status == 0
    (folder / "summary.json").unlink()
    assert load(folder).estimates.equals(estimates)
    assert [row["runs"] for row in load(folder).results] == [row["runs"] for row in whole.results]


def test_a_stored_study_goes_on_with_the_numbers_that_it_began_with(stored):
    folder = stored / "sweep/phi-30"
    before = set(folder.glob("runs/*"))
    grown, clean = (run(folder / "config.yaml", macroreps=3, out=out).runs for out in (folder, "clean"))
    assert before < set(folder.glob("runs/*"))
    assert grown.drop_columns("y").equals(clean.drop_columns("y"))
    assert grown["y"].to_pylist() == pytest.approx(clean["y"].to_pylist(), rel=1e-9)
