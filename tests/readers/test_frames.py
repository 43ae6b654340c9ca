"""Arrays, data frames, Parquet and whole tables."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pydantic import TypeAdapter

from pipeline.readers import ReadOptions, read_table
from sim.errors import BadInput

TIMES = [datetime(2024, 3, 4, 9) + timedelta(seconds=s) for s in (0, 5, 7.5)]
LENGTHS = [timedelta(seconds=5), timedelta(seconds=2.5)]
CONTAINERS = [list, tuple, np.array, pd.Series, pd.Index, pa.array, lambda x: {"x": x}, lambda x: pa.table({"x": x})]


@pytest.mark.parametrize("wrap", [*CONTAINERS, lambda x: pd.DataFrame({"x": x})])
def test_containers(read, wrap):
    assert read(wrap([5, 2.5])).values.tolist() == [5, 2.5]
    assert read(wrap(LENGTHS)).values.tolist() == [5, 2.5]
    assert read(wrap(TIMES), gaps=True).values.tolist() == [5, 2.5]


def test_numpy_times(read):
    assert read(np.array(TIMES, dtype="M8[ms]"), gaps=True).values.tolist() == [5, 2.5]
    assert read(list(np.array([90, 30], dtype="m8[m]")), unit="hours").values.tolist() == [1.5, 0.5]


@pytest.mark.parametrize(
    "source",
    [
        [1, None, 4],
        [1, float("nan"), 4],
        np.array([1, np.nan, 4]),
        pd.Series([1, np.nan, 4]),
        pd.Series([1, None, 4], dtype="Int64"),
        pd.Series([1, np.nan, "4"]),
        np.ma.array([1, 2, 4], mask=[0, 1, 0]),
    ],
)
def test_missing_values_are_noted(read, source):
    sample = read(source)
    assert sample.values.tolist() == [1, 4]
    assert "(row 2)" in sample.notes[0]


def test_days_are_local_days(read):
    times = pd.Series(pd.to_datetime(["2024-03-04 18:30", "2024-03-04 19:30", "2024-03-05 09:00"]))
    frame = pd.DataFrame({"t": times.dt.tz_localize("America/New_York")})
    assert read(frame, gaps=True, group="t").values.tolist() == [3600]


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ([], "empty"),
        (3.0, "no column"),
        ([[1, 2], [3, 4]], "row 1"),
        (np.array([1, np.inf]), "row 2, column 1: inf is not a finite"),
        (np.array([[5, 6], [8, 2]]), "column= to one of 1, 2"),
        ({"a": [1], "b": [1, 2]}, "one length"),
        (np.array(["1500-01-01"], dtype="M8[D]"), "range"),
    ],
)
def test_refusals(refusal, source, part):
    assert part in refusal(source)


def test_parquet(read, refusal, tmp_path):
    path = tmp_path / "log.parquet"
    pq.write_table(pa.table({"id": [1, 2, 3], "Arrived": TIMES, "Time": [1.5, None, 4]}), path)
    assert read(path).values.tolist() == [1.5, 4]
    assert read(path, column="arrived", gaps=True).values.tolist() == [5, 2.5]
    assert "not a readable Parquet" in refusal(path.read_bytes()[:-20])


def test_table(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("Design\n\nRun;Servers;Mean wait\na;1;2,5\nb;2;\nc;3;0,5\n")
    table = read_table(path, ReadOptions())
    assert table.names == ["Run", "Servers", "Mean wait"]
    assert table.numbers("servers").tolist() == [1, 2, 3]
    np.testing.assert_array_equal(table.numbers("MEANWAIT"), [2.5, np.nan, 0.5])
    assert "row 1" in table.notes[0]
    with pytest.raises(BadInput, match="row 4, column 'Run'"):
        table.numbers("Run")


def test_options_validate_as_configuration():
    keys = {"column": 2, "gaps": "true", "decimal": "comma"}
    assert TypeAdapter(ReadOptions).validate_python(keys) == ReadOptions(column=2, gaps=True, decimal="comma")
