"""Event times, and where a sample's values came from."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pipeline.readers import ReadOptions, read_event_groups, read_events


def test_timestamps_count_from_local_midnight():
    stamps = pd.to_datetime(["2025-06-04 08:30", "2025-06-02 09:00"]).tz_localize("Europe/Berlin")
    events = read_events(stamps, ReadOptions(unit="hours"))
    assert (events.times.tolist(), events.rows.tolist()) == ([9, 56.5], [2, 1])
    assert (events.kind, events.first_date, events.day) == ("timestamp", date(2025, 6, 2), 24)


def test_times_of_day_take_the_dates_of_their_groups():
    log = {"Date": ["2025-06-02", "2025-06-02", "2025-06-05"], "Time": ["23:00", "01:00", "22:00"]}
    events = read_events(log, ReadOptions(column="Time", group="Date", unit="hours"))
    assert (events.times.tolist(), events.groups.tolist(), events.kind) == ([23, 25, 94], [0, 0, 1], "timestamp")


def test_plain_numbers_with_groups_and_counts():
    log = {"day": [7, 7, 3], "minute": [60, 0, 0], "calls": [4, 0, 2]}
    events = read_events(log, ReadOptions(column="minute", group="day", count="calls"))
    assert (events.times.tolist(), events.counts.tolist()) == ([0, 60, 0], [0, 4, 2])
    assert (events.group_names, events.day) == (["7", "3"], None)
    assert read_events(log, ReadOptions(column="minute", group="day", unit="minutes")).day == 1440


def test_a_missing_value_that_no_event_has_is_a_note():
    assert "missing= names '999'" in read_events([1, 5, 9999], ReadOptions(missing=999)).notes[-1]


def test_the_labels_of_by_share_a_first_date():
    log = {"t": ["2025-06-02 09:00", "2025-06-03 09:00"], "type": ["b", "a"]}
    events = read_event_groups(log, ReadOptions(by="type", unit="hours"))
    assert {label: found.times.tolist() for label, found in events.items()} == {"a": [33], "b": [9]}


@pytest.mark.parametrize("seconds", [0.001, 0.1, 1, 60, 300, 900, 3600, 86_400])
def test_the_step_of_the_stamps_is_found_in_any_unit(read, seconds):
    steps = np.random.default_rng(0).integers(0, 40, 60).cumsum()
    stamps = np.datetime64("2025-06-02T08:00", "ms") + steps * round(1000 * seconds)
    for unit, length in (("seconds", 1), ("hours", 3600)):
        sample = read(stamps, gaps=True, unit=unit)
        assert (sample.origin, sample.unit, sample.step) == ("gaps", length, pytest.approx(seconds / length))


def test_the_step_of_plain_numbers(read):
    assert read({"a": [0.25, 1.5], "b": [1, 4.75]}, start="a", end="b").step == 0.01
    assert read(np.random.default_rng(0).random(9).cumsum(), gaps=True).step is None
    assert (read([1, 2]).step, read([1, 2]).unit) == (None, None)


def test_samples_know_whether_they_share_a_table(read):
    text, frame = "a,b\n4,\n5,8\n", pd.DataFrame({"a": [4, 5], "b": [3, 8]})
    one, other = read(text, column="a"), read(text, column="b")
    assert (one.table, one.rows.tolist(), other.rows.tolist()) == (other.table, [2, 3], [3])
    assert read(frame, column="a").table == read(frame, column="b").table != one.table
