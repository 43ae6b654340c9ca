import json

import numpy as np
import pytest

from pipeline.metamodel import MetamodelOptions, from_columns, from_file
from pipeline.presentation.metamodel import text, verdict
from pipeline.readers import ReadOptions
from sim.errors import BadInput


def sweep(low, high, m=40, shared=0.0):
    """The M/M/1 time in system at five loads, with 5% noise of which `shared` of the variance is common."""
    rng = np.random.default_rng(1)
    load, rep = np.repeat(np.linspace(low, high, 5), m), np.tile(np.arange(m), 5)
    noise = np.sqrt(shared) * rng.normal(size=m)[rep] + np.sqrt(1 - shared) * rng.normal(size=5 * m)
    return {"load": load, "rep": rep.astype(float), "time": (1 + 0.05 * noise) / (1 - load)}


def test_a_line_fits_a_narrow_range_and_not_a_wide_one():
    options = MetamodelOptions(alpha=0.01)
    wide, narrow = from_columns(sweep(0.1, 0.9), options), from_columns(sweep(0.48, 0.52), options)
    assert not wide["adequate"] and "is not adequate" in text(wide) and "degree=2" in verdict(wide)
    assert narrow["adequate"] and "is adequate" in text(narrow)
    assert narrow["coefficients"]["load"] == pytest.approx(4, abs=4 * narrow["standard_errors"]["load"])
    assert json.loads(json.dumps(wide, allow_nan=False)) == wide


@pytest.mark.parametrize(
    ("m", "shared", "common", "case", "test"),
    [
        (40, 0.0, None, "unequal", "bootstrap"),
        (40, 0.8, None, "common", "bootstrap"),
        (7, 0.0, True, "common", "f"),
        (6, 0.0, False, "unequal", "f"),
        (2, 0.0, None, "pooled", "f"),
    ],
)
def test_case_and_test_are_chosen_and_stated(m, shared, common, case, test):
    result = from_columns(sweep(0.1, 0.9, m, shared), MetamodelOptions(), common=common)
    assert (result["case"], result["decided_by"], result["adequate"]) == (case, test, False)
    assert f"case={case} is used" in text(result)


def test_ignored_correlation_is_noted():
    assert "ignores" in text(from_columns(sweep(0.1, 0.9, shared=0.8), MetamodelOptions(case="pooled")))


def test_runs_are_paired_by_rep_or_else_by_order():
    columns = sweep(0.4, 0.6, shared=0.8)
    order = np.random.default_rng(2).permutation(200)
    shuffled = from_columns({name: values[order] for name, values in columns.items()}, MetamodelOptions())
    assert shuffled == from_columns({name: columns[name] for name in ("load", "time")}, MetamodelOptions())
    columns["rep"][0] = 99
    with pytest.raises(BadInput, match="each value of rep"):
        from_columns(columns, MetamodelOptions(case="common"))


def test_equal_means_leave_r_squared_undefined():
    result = from_columns({"x": np.repeat([1.0, 2, 3], 2), "y": np.tile([0.0, 2], 3)}, MetamodelOptions())
    assert result["adequate"] and result["statistics"]["r_squared"]["value"] is None
    json.dumps(result, allow_nan=False)


def test_a_file_reports_what_it_leaves_out(tmp_path):
    columns = sweep(0.1, 0.9)
    rows = [f"{i},base,2,{x},{y}" for i, (x, y) in enumerate(zip(columns["load"], columns["time"], strict=True))]
    rows[2] = "2,base,2,0.1,"
    path = tmp_path / "runs.csv"
    path.write_text("\n".join(["run,label,servers,load,time", *rows]))
    result = from_file(path, MetamodelOptions(), ReadOptions())
    assert (result["factors"], result["response"], result["points"][0]["runs"]) == (["load"], "time", 39)
    for phrase in ("label is not used", "run is not taken", "servers is not taken", "1 of 200 rows", "data rows 3"):
        assert phrase in text(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"response": "tme"}, "did you mean time"),
        ({"factors": ["time"], "response": "time"}, "both"),
        ({"degree": 4}, "saturated"),
        ({"test": "rao"}, "auto, f, bootstrap"),
    ],
)
def test_bad_options_say_what_to_change(options, message):
    with pytest.raises(BadInput, match=message):
        from_columns(sweep(0.1, 0.9), MetamodelOptions(**options))


def test_a_table_of_means_has_too_few_replications():
    with pytest.raises(BadInput, match="too few replications"):
        from_columns(sweep(0.1, 0.9, m=1), MetamodelOptions())
