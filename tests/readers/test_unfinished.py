"""Values that had not ended."""

from datetime import datetime

import pandas as pd
import pytest

WARD = "In,Out\n2025-03-01 12:00,2025-03-03 12:00\n2025-03-05 00:00,\n2025-03-08 12:00,NULL\n"
STAY = {"start": "In", "end": "Out", "unit": "days"}


def pairs(sample):
    return list(zip(sample.values.tolist(), sample.censored.tolist(), strict=True))


@pytest.mark.parametrize("censored", [{"Status": "running"}, {"Status": ["running"]}, {"Failed": False}, "Open"])
def test_a_column_marks_the_unfinished(read, censored):
    text = "Hours,Status,Failed,Open\n450,failed,1,no\n460,Running,0,yes\n,running,0,yes\n"
    assert pairs(read(text, column="Hours", censored=censored)) == [(450, False), (460, True)]


def test_a_mark_that_no_row_has_is_a_warning(read):
    sample = read("Hours,Status\n450,failed\n460,running\n", censored={"Status": "runing"})
    assert sample.censored is None
    assert "'runing'" in sample.warnings[0]


def test_a_flag_that_may_mean_ended_is_a_question(read, refusal):
    text = "Hours,Event\n450,1\n460,0\n"
    assert "censored.Event=0" in refusal(text, column="Hours", censored="Event")
    assert pairs(read(text, column="Hours", censored={"Event": 0})) == [(450, False), (460, True)]


@pytest.mark.parametrize(
    ("name", "cells", "mark"),
    [
        ("Censored", ("no", "yes"), "1"),
        ("cens", (0, 1), "1"),
        ("State", ("Failed", "Running"), "Running"),
        ("State", ("done", "still running"), "still running"),
        ("State", ("idle", "running"), None),
        ("Censored", (0, 0), None),
    ],
)
def test_marks_that_no_key_uses_are_a_warning_whose_remedy_works(read, name, cells, mark):
    text = f"Hours,{name}\n450,{cells[0]}\n460,{cells[1]}\n"
    warnings = read(text, column="Hours").warnings
    assert [f"censored: {{{name}: {mark}}}" in warning for warning in warnings] == ([True] if mark else [])
    assert not read(text, column="Hours", by=name).warnings
    if mark:
        assert pairs(read(text, column="Hours", censored={name: mark})) == [(450, False), (460, True)]


@pytest.mark.parametrize("bound", ["12+", ">12"])
def test_a_bound_in_a_cell_names_the_key(refusal, bound):
    assert "censored=" in refusal(f"Hours\n10\n{bound}\n15\n")


def test_blank_ends_are_a_warning(read):
    sample = read(WARD, **STAY)
    assert (sample.values.tolist(), sample.censored) == ([2], None)
    assert "2 of 3 rows" in sample.warnings[0] and "observed_until" in sample.warnings[0]


@pytest.mark.parametrize("until", ["2025-03-10", "2025-03-10 00:00", datetime(2025, 3, 10), 20250310])
def test_blank_ends_last_until_the_log_was_closed(read, until):
    sample = read(WARD, observed_until=until, **STAY)
    assert (pairs(sample), sample.warnings) == ([(2, False), (5, True), (1.5, True)], [])


def test_a_date_means_its_end_if_the_log_goes_on_into_it(read):
    assert pairs(read(WARD, observed_until="2025-03-08", **STAY)) == [(2, False), (4, True), (0.5, True)]


def test_what_came_after_the_closing_is_not_used(read):
    sample = read("a,b\n0,4\n1,12\n2,\n11,13\n", start="a", end="b", observed_until=10)
    assert pairs(sample) == [(4, False), (9, True), (8, True)]
    assert "left out row 5" in sample.notes[0]


def test_times_of_day_zones_and_stand_in_dates(read):
    clocks = read("a,b\n9:00,9:30\n16:15,\n", start="a", end="b", observed_until="17:00", unit="minutes")
    assert pairs(clocks) == [(30, False), (45, True)]
    night = read(
        "a,b\n22:00,22:30\n23:30,0:15\n0:30,\n23:45,\n",
        start="a",
        end="b",
        observed_until="1:00",
        time_format="h:mm",
        unit="minutes",
    )
    assert pairs(night) == [(30, False), (45, False), (30, True), (75, True)]
    starts = pd.to_datetime(["2025-03-01 12:00", "2025-03-02 12:00"]).tz_localize("Asia/Tokyo")
    frame = pd.DataFrame({"In": starts, "Out": [starts[1], pd.NaT]})
    assert pairs(read(frame, observed_until="2025-03-03 12:00", **STAY)) == [(1, False), (1, True)]
    text = "In,Out\n2025-03-01,2025-03-04\n2025-03-02,9999-12-31\n"
    assert pairs(read(text, missing="9999-12-31", observed_until="2025-03-09", **STAY)) == [(3, False), (7, True)]


def test_a_bad_end_is_not_taken_for_an_unfinished_one(read):
    sample = read("a,b\n0,4\n1,oops\n2,\n3,5\n", start="a", end="b", observed_until=10, bad_rows="skip")
    assert pairs(sample) == [(4, False), (8, True), (2, False)]


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        (STAY | {"observed_until": 90}, "give a date"),
        (STAY | {"observed_until": "2024-01-01"}, "every start is after"),
        ({"column": "In", "observed_until": 90}, "add start and end"),
        ({"column": "In", "gaps": True, "censored": "Out"}, "not to gaps"),
    ],
)
def test_refusals(refusal, keys, part):
    assert part in refusal(WARD, **keys)
