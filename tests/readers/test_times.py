"""Durations, timestamps, gaps and differences of columns."""

from datetime import datetime

import pytest

ARRIVALS = [datetime(2024, 3, 4, 11, 59, 5), datetime(2024, 3, 4, 12, 0, 30), datetime(2024, 3, 15, 0, 30, 1)]
GAPS = [85, 908_971]
LOG = """Day,Arrived
Mon,2024-03-04 09:00:00
Mon,2024-03-04 09:00:40
mon,2024-03-04 09:02:00
Tue,2024-03-05 09:01:00
Tue,2024-03-05 09:01:05
"""


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y/%m/%d %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M:%S",
        '"%a, %B %d, %Y %H:%M:%S"',
    ],
)
def test_timestamps_to_gaps(read, form):
    assert read("\n".join(time.strftime(form) for time in ARRIVALS), gaps=True).values.tolist() == GAPS


@pytest.mark.parametrize("places", [6, 10])
def test_spreadsheet_day_counts(read, refusal, places):
    days = [(time - datetime(1899, 12, 30)).total_seconds() / 86_400 for time in ARRIVALS]
    text = "\n".join(f"{day:.{places}f}" for day in days)
    assert "time_format=excel" in refusal(text, gaps=True)
    assert read(text, gaps=True, time_format="excel").values.tolist() == GAPS
    assert read(text, gaps=True, time_format="number").values[0] == pytest.approx(85 / 86_400, rel=0.01)


@pytest.mark.parametrize(
    ("text", "keys", "values"),
    [
        ("0:01:30\n26:00:00\n0:00:00.1\n", {}, [90, 93_600, 0.1]),
        ("1:30\n75:00\n1:00:00\n", {}, [90, 4500, 3600]),
        ("1:30\n0:45\n", {"time_format": "h:mm", "unit": "minutes"}, [90, 45]),
        ("9:05\n9:20\n13:00\n", {"gaps": True, "unit": "minutes"}, [15, 220]),
        ("11:59 AM\n12:01 PM\n1:00 pm\n", {"gaps": True}, [120, 3540]),
        ("0:10\n12:00\n31:05\n", {"gaps": True}, [710, 1145]),
        ("23:59:00\n00:01:00\n", {"gaps": True}, [120]),
        ("0.1\n0.3\n0.5\n", {"gaps": True}, [0.2, 0.2]),
        ("9\n4\n1\n", {"gaps": True}, [3, 5]),
        ("2024-03-31T01:59:00+01:00\n2024-03-31T03:01:00+02:00\n", {"gaps": True}, [120]),
        ("2024-01-01 00:00:00.000000001\n2024-01-01 00:00:00.000000004\n", {"gaps": True}, [3e-9]),
        ("01/02/2024\n01/03/2024\n", {"gaps": True, "dayfirst": True, "unit": "days"}, [29]),
        ("01/02/2024\n01/03/2024\n", {"gaps": True, "dayfirst": False, "unit": "days"}, [1]),
        (LOG, {"gaps": True, "group": "day"}, [40, 80, 5]),
        (LOG, {"gaps": True, "group": "Arrived"}, [40, 80, 5]),
        ("g,t\na,1\nb,10\na,4\nb,17\n", {"gaps": True, "group": "g"}, [3, 7]),
        ("a,b\n9:00:00,9:01:30\n23:59:00,0:01:00\n9:00:00,\n", {"start": "a", "end": "b"}, [90, 120]),
        ("a,b\n0.1,0.3\n5,5\n", {"start": 1, "end": 2}, [0.2, 0]),
    ],
)
def test_exact_values(read, text, keys, values):
    assert read(text, **keys).values.tolist() == values


@pytest.mark.parametrize(
    ("text", "keys", "part"),
    [
        ("1:30\n2:00\n", {}, "as mm:ss"),
        ("5\n6\n", {"unit": "hours"}, "does not convert"),
        ("1\n5\n4\n20\n", {"gaps": True}, "out of order at row 3"),
    ],
)
def test_assumptions_are_noted(read, text, keys, part):
    assert any(part in note for note in read(text, **keys).notes)


@pytest.mark.parametrize(
    ("text", "keys", "part"),
    [
        (LOG, {}, "gaps=true"),
        ("01/02/2024\n01/03/2024\n", {"gaps": True}, "dayfirst=true"),
        ("13/02/2024\n02/13/2024\n", {"gaps": True}, "order of day and month"),
        ("2024-02-28\n2024-02-30\n", {"gaps": True}, "row 2"),
        ("2024-02-28 09:00\n2024-02-28 25:00\n", {"gaps": True}, "no such time"),
        ("2024-02-28 09:00Z\n2024-02-28 10:00\n", {"gaps": True}, "time zone"),
        ("1700-01-01\n2200-01-01\n", {"gaps": True}, "292 years"),
        ("0:10\n5:00\n", {"gaps": True}, "time_format=mm:ss"),
        ("1:30\n1:75\n", {}, "row 2"),
        ("9:00:00\n16:00:00\n9:05:00\n", {"gaps": True}, "group="),
        ("-1e308\n1e308\n", {"gaps": True}, "too large"),
        ("7\n", {"gaps": True}, "needs two values"),
        ("g,t\na,1\n,4\n", {"gaps": True, "group": "g"}, "row 3, column 'g'"),
        ("a,b\n1,2\n7,5\n", {"start": "a", "end": "b"}, "row 3, column 'b': the end is before"),
        ("a,b\n1,0:00:02\n", {"start": "a", "end": "b"}, "different kinds"),
    ],
)
def test_refusals(refusal, text, keys, part):
    assert part in refusal(text, **keys)
