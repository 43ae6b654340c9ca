"""Which rows count: where, by, once_per, count, missing and bad_rows."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

LOG = """Case,Type,Desk,Stamp,Minutes,Urgent
a1,walk-in,1,2025-06-02 08:00,5,yes
a2,Trauma,2,2025-06-02 08:10,30,no
a1,walk-in,2,2025-06-02 17:30,7,yes
a3,trauma,1,2025-06-03 09:00,40,no
a4,booked,,2025-06-04 23:30,10,yes
a5,trauma,1,2025-06-05 00:00,20,no
"""


@pytest.fixture(params=["text", "frame"])
def log(request, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return LOG if request.param == "text" else pd.read_csv(tmp_path / "log.csv", parse_dates=["Stamp"])


@pytest.mark.parametrize(
    ("where", "values"),
    [
        ({"Type": "trauma"}, [30, 40, 20]),
        ({"type": ["booked", "Walk-In"]}, [5, 7, 10]),
        ({"Type": "trauma", "Desk": 1}, [40, 20]),
        ({"Desk": "2"}, [30, 7]),
        ({"Desk": None}, [10]),
        ({"Urgent": True}, [5, 7, 10]),
        ({"Minutes": {"from": 7, "to": 20}}, [7, 10, 20]),
        ({"Minutes": [{"to": 5}, {"from": 40}]}, [5, 40]),
        ({"Stamp": "2025-06-02"}, [5, 30, 7]),
        ({"Stamp": {"from": date(2025, 6, 3), "to": "2025-06-04"}}, [40, 10]),
        ({"Stamp": {"to": "2025-06-02 08:10"}}, [5, 30]),
        ({"Stamp": {"from": "08:05", "to": "17:00"}}, [30, 40]),
        ({"Stamp": {"from": "23:00", "to": "00:30"}}, [10, 20]),
    ],
)
def test_where(read, log, where, values):
    assert read(log, column="Minutes", where=where).values.tolist() == values


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ({"where": {"Type": "truama"}}, "no row has 'truama' in column 'Type', which holds 'walk-in'"),
        ({"where": {"Typ": "trauma"}}, "set where= to one of"),
        ({"where": {"Minutes": {"above": 3}}}, "{from: 1, to: 5}"),
        ({"where": {"Minutes": {"from": 99}}}, "no row meets"),
        ({"where": {"Stamp": {"to": 1020}}}, "where.Stamp.to='1020' does not fit"),
        ({"by": "Desk"}, "row 6, column 'Desk': the cell is blank"),
        ({"count": "Type"}, "row 2, column 'Type'"),
        ({"group": "Type"}, "use by"),
    ],
)
def test_refusals(refusal, keys, part):
    assert part in refusal(LOG, column="Minutes", **keys)


def test_a_listed_value_that_no_row_has_is_a_warning(read):
    assert "'boked'" in read(LOG, column="Minutes", where={"Type": ["trauma", "boked"]}).warnings[0]


def test_rows_that_are_left_out_need_not_be_readable(read):
    sample = read("n,Type,x\n1,a,4\n2,b,oops\n3,a,6\n", where={"Type": "a"})
    assert (sample.values.tolist(), sample.rows.tolist()) == ([4, 6], [2, 4])


def test_by_gives_what_where_gives_for_each_label(read, log):
    for keys in ({"column": "Minutes"}, {"column": "Stamp", "gaps": True}):
        groups = read(log, by="Type", **keys).groups
        assert list(groups) == ["booked", "trauma", "walk-in"]
        for label in ("trauma", "walk-in"):
            alone = read(log, where={"Type": label}, **keys)
            assert groups[label].values.tolist() == alone.values.tolist()
            assert groups[label].rows.tolist() == alone.rows.tolist()


def test_once_per_keeps_the_earliest_event_in_any_order_of_rows(read):
    header, *rows = LOG.splitlines()
    for order in (rows, rows[::-1]):
        sample = read("\n".join([header, *order]), column="Stamp", gaps=True, once_per="Case", unit="minutes")
        assert sample.values.tolist() == [10, 1490, 2310, 30]
    assert read(LOG, column="Minutes", once_per="Case").values.tolist() == [5, 30, 40, 10, 20]


def test_long_ids_stay_apart(read):
    frame = pd.DataFrame({"id": np.array([0, 1, 1, 2]) + 2**60, "x": [4, 5, 6, 7]})
    assert read(frame, column="x", once_per="id").values.tolist() == [4, 5, 7]


def test_several_columns_in_group(read):
    text = "Day,Desk,t\n1,a,0\n1,b,1\n1,a,4\n2,a,2\n1,b,8\n2,a,3\n"
    assert read(text, column="t", gaps=True, group=["Day", "Desk"]).values.tolist() == [4, 7, 1]


def test_a_frequency_table(read, refusal):
    sample = read("Items,Times\n1,3\n2,0\n5,1\n", count="Times")
    assert (sample.values.tolist(), sample.rows.tolist(), sample.tallied) == ([1, 1, 1, 5], [2, 2, 2, 4], True)
    assert "row 3, column 'n': 0.5 is no count" in refusal("x,n\n4,1\n5,0.5\n", count="n")
    assert "over the limit" in refusal("x,n\n4,1e300\n5,1\n", count="n")


@pytest.mark.parametrize("marker", ["NA", "n/a", "NULL", "NaN", "#N/A", "<NA>", "None", "-", ".", "\\N"])
def test_markers_are_blanks(read, refusal, marker):
    text = f"x\n{marker}\n4\n{marker}\n6\n"
    sample = read(text)
    assert (sample.values.tolist(), sample.rows.tolist()) == ([4, 6], [3, 5])
    assert "skipped 2 blank cells in column 'x' (rows 2, 4)" in sample.notes[-1]
    assert "row 2" in refusal(text, missing=[])


@pytest.mark.parametrize("source", ["x\n4\n9999\n-1.0\nUnknown\nNA\n6\n", [4, 9999, -1, 6], np.array([4, 9999, -1, 6])])
def test_missing(read, source):
    assert read(source, missing=[9999, -1, "unknown"]).values.tolist() == [4, 6]


@pytest.mark.parametrize(
    ("source", "keys", "idle"),
    [
        ("x\n4\n9999\n6\n", {"missing": 999}, "'999'"),
        (np.array([4, 9999, 6]), {"missing": [9999, -1, "NA"]}, "'-1'"),
        ("x\nward\nunknown\nward\n", {"missing": "unkown"}, "'unkown'"),
        ("x\n4\n9999.00\n6\n", {"missing": 9999}, None),
        ("a,b\n1,3\n2,-1\n4,9\n", {"start": "a", "end": "b", "missing": -1}, None),
        ("g,x\na,4\na,0\nb,6\n", {"where": {"g": "a"}, "missing": 0}, None),
        ("t\n2025-05-20 09:00\n9999-12-31 23:59\n2025-05-20 09:05\n", {"gaps": True, "missing": "9999-12-31"}, None),
    ],
)
def test_a_missing_value_that_no_cell_holds_is_a_note(read, source, keys, idle):
    sample = read(source, **keys)
    said = [note.partition("missing= names ")[2].partition(",")[0] for note in sample.notes if "missing=" in note]
    assert said == ([idle] if idle else [])
    assert not any("missing=" in warning for warning in sample.warnings)


@pytest.mark.parametrize(
    ("text", "keys", "values", "rows"),
    [
        ("x\n4\noops\n1e999\n6\n", {}, [4, 6], "rows 3, 4"),
        ("a,x\np,4\nq,5,5\nr,6\n", {}, [4, 6], "row 3"),
        ("a,x\np,4\nq,6\nTotal,10\n", {}, [4, 6], "row 4"),
        ("a,b\n1,3\n7,6\n8,12\n", {"start": "a", "end": "b"}, [2, 4], "row 3"),
        ("t\n2025-02-27\n2025-02-30\n2025-03-01\n", {"gaps": True, "unit": "days"}, [2], "row 3"),
        ("g,t\na,1\n,2\na,4\n", {"gaps": True, "group": "g"}, [3], "row 3"),
    ],
)
def test_bad_rows_are_refused_or_named(read, refusal, text, keys, values, rows):
    assert "bad_rows=skip" in refusal(text, **keys)
    sample = read(text, bad_rows="skip", **keys)
    assert sample.values.tolist() == values
    assert any("bad row" in note and f"({rows})" in note for note in sample.notes)


def test_skipping_settles_no_ambiguity_and_hides_no_great_loss(read, refusal):
    assert "dayfirst" in refusal("t\n01/02/2025\n01/03/2025\n", gaps=True, bad_rows="skip")
    assert "left out 5 of 15 rows" in read("x\n" + "4\n6\n4 kg\n" * 5, bad_rows="skip").warnings[0]
