"""Every experiment that ships runs at a small size, and resumes."""

import pytest

from macrorep import run
from pipeline.config.compose import choices, compose

SMALL = {"draws": 6, "reps": 5, "truth_rule": {"precision": None, "min_runs": 4}, "executor": "serial", "report": False}


def stored_runs(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*.parquet")}


@pytest.mark.parametrize("name", [name for name in choices("experiment") if not name.startswith("testbed")])
def test_runs_and_resumes(name, tmp_path):
    first_job = compose([f"experiment={name}"], {})[0]
    keys = first_job.swept | SMALL | {"experiment": name, "out": tmp_path}
    before = run(macroreps=1, **keys).estimates
    shards = stored_runs(tmp_path)
    after = run(macroreps=2, **keys)
    assert [row["method"] for row in after.results] == first_job.config.methods
    assert {(row["macroreps"], row["failed_runs"]) for row in after.results} == {(2, 0)}
    assert after.estimates.slice(0, len(before)).equals(before)
    assert shards and shards.items() < stored_runs(tmp_path).items()
