"""Files that invite a wrong reading are read rightly, or lead to a question or a warning that names a key."""

import numpy as np
import pandas as pd
import pytest

START_END = {"start": "In", "end": "Out", "unit": "minutes"}
GAPS = {"gaps": True, "unit": "minutes"}
STAYS = "InDate,InTime,OutDate,OutTime\n2025-05-20,07:00,2025-05-21,09:00\n2025-05-20,10:00,2025-05-20,10:30\n"
STAY_KEYS = {"start": "InTime", "end": "OutTime", "unit": "hours"}
CALLS = "Date,Time\n2025-05-20,07:00\n2025-05-20,08:00\n2025-05-23,09:00\n2025-05-23,09:30\n"
NUMBERED_DAYS = "InDay,In,OutDay,Out\n1,09:00,2,10:00\n1,10:00,1,11:00\n"
HHMM = "In,Out\n740,805\n855,912\n1148,1203\n1331,1359\n"


@pytest.mark.parametrize(
    ("text", "keys", "values"),
    [
        ("In,Out\n0740,1005\n2350,0010\n", START_END, [145, 20]),
        ("In,Out\n0740,1005\n1100,1110\n", START_END, [145, 10]),
        (HHMM, START_END | {"time_format": "h:mm"}, [25, 17, 15, 28]),
        (HHMM, START_END | {"time_format": "%H%M"}, [25, 17, 15, 28]),
        (HHMM, {"start": "In", "end": "Out", "time_format": "number"}, [65, 57, 55, 28]),
        ("In;Out\n7,40;8,05\n8,5;9\n", START_END | {"time_format": "h:mm"}, [25, 10]),
        ("In,Out\n7.40,8.05\n8.5,9\n", START_END | {"time_format": "%H.%M"}, [25, 10]),
        ("In,Out\n8,8.30\n9,10.15\n", START_END | {"time_format": "h:mm"}, [30, 75]),
        ("t\n075930\n080030\n101500\n", {"gaps": True}, [60, 8070]),
        ("x\n1.30\n0.05\n", {"time_format": "mm:ss"}, [90, 5]),
        ("t\n20250228235900\n20250301000100\n", GAPS, [2]),
        ("t\n202502282359\n202503010001\n", GAPS, [2]),
        ("t\n20250228\n20250301\n", {"gaps": True, "unit": "days"}, [1]),
        ("t\n20250228T235900\n20250301T000100\n", GAPS, [2]),
        ("t\n20250228235959500\n20250301000000250\n", {"gaps": True, "time_format": "%Y%m%d%H%M%S%f"}, [0.75]),
        ("t\n1700000000\n1700000090\n", GAPS | {"time_format": "%s"}, [1.5]),
        (STAYS, STAY_KEYS, [26, 0.5]),
        (STAYS, {"start": ["InDate", "InTime"], "end": ["OutDate", "OutTime"], "unit": "hours"}, [26, 0.5]),
        (STAYS, {"start": ["InTime"], "end": ["OutTime"], "unit": "hours"}, [2, 0.5]),
        ("D,In,Out\n2025-05-20,23:00,01:00\n", {"start": ["D", "In"], "end": ["D", "Out"]}, [7200]),
        ("D,In,Out\n2025-05-20,23:00,01:00\n", {"start": ["D", "In"], "end": "Out"}, [7200]),
        ("Date,In,Out\n2025-05-20,9:00,9:10\n2025-05-22,8:00,8:05\n", START_END, [10, 5]),
        (CALLS, GAPS | {"column": "Time"}, [60, 4380, 30]),
        (CALLS, GAPS, [60, 4380, 30]),
        (CALLS, GAPS | {"column": "Time", "group": "Date"}, [60, 30]),
        (CALLS, GAPS | {"column": ["Date", "Time"], "group": "Date"}, [60, 30]),
        ("Date,Time\n20250520,2350\n20250522,5\n", GAPS | {"column": ["Date", "Time"]}, [1455]),
        ("Date,Time\n20250520,0750\n20250522,0805\n", GAPS | {"column": "Time"}, [2895]),
        ("D,T\n20_05_25,7h50\n21_05_25,8h05\n", GAPS | {"column": [1, 2], "time_format": "%d_%m_%y %Hh%M"}, [1455]),
        ("Born,Time\n1980-02-20,9:00\n1975-07-15,9:10\n", GAPS | {"column": "Time"}, [10]),
        ("t\n02:00:00\n00:45:00\n23:15:00\n23:00:00\n", GAPS, [15, 90, 75]),
        ("d,t\nb,9:30\nb,9:20\nb,9:00\na,10:00\na,8:00\n", GAPS | {"group": "d"}, [20, 10, 120]),
        ("t\n23:50:00\n00:01:00\n23:59:00\n00:30:00\n", GAPS, [9, 2, 29]),
        (",wait\n0,0 days 00:02:10\n1,1 days 00:00:00.500000\n", {}, [130, 86_400.5]),
        ("id,wait\n207,2 min\n209,1h 5m\n310,PT30S\n", {"unit": "minutes"}, [2, 65, 0.5]),
        ("PatientID,wait\n207,4\n209,6\n207,5\n", {}, [4, 6, 5]),
        ("In,Out\n08.50,09.10\n09.55,10.10\n", START_END, [20, 15]),
        ("In,Out\n8h50,9h10\n9am,1.15pm\n", START_END, [20, 255]),
        ("t\n20250228.2350\n20250301.001\n20250301.01\n", GAPS | {"time_format": "%Y%m%d.%H%M"}, [20, 50]),
        ("t\n1700000000\n1700000090.75\n", GAPS, [1.5125]),
        ("t\n1700000000000\n1700000090000\n", GAPS, [1.5]),
        ("t\n1700000000000\n1700000090000\n", {"gaps": True}, [90_000]),
        ("t\n01.02.2025\n01.03.2025\n", {"gaps": True, "unit": "days", "dayfirst": False}, [1]),
        ("t\n25/01/13\n25/01/14\n", {"gaps": True, "unit": "days", "time_format": "%y/%m/%d"}, [1]),
        ("t\n25/01/13\n26/01/13\n", {"gaps": True, "unit": "days"}, [1]),
        (CALLS.replace(",0", ",1899-12-30 0"), GAPS | {"column": "Time"}, [60, 4380, 30]),
        (NUMBERED_DAYS, {"start": ["InDay", "In"], "end": ["OutDay", "Out"], "unit": "hours"}, [25, 1]),
        ("t\n2025-05-20 09:00\n9999-12-31 23:59\n2025-05-20 09:05\n", GAPS | {"missing": "9999-12-31"}, [5]),
        ("t\n2025-05-20 09:00\n0000-00-00 00:00:00\n2025-05-20 09:05\n", GAPS, [5]),
        ("size,n\n1,2\n2,1\n", {"count": "n"}, [1, 1, 2]),
        ("Call.Type,x\na,1\nb,5\na.,3\n", {"column": "x", "where": {"Call": {"Type": "a"}}}, [1, 3]),
        ("x,y\n$,min\n1,2\n3,4\n", {"column": "x"}, [1, 3]),
        ('"","x"\n"1",1.5\n"2",NA\n"3",2\n', {}, [1.5, 2]),
    ],
)
def test_read_rightly(read, text, keys, values):
    assert read(text, **keys).values.tolist() == values


@pytest.mark.parametrize(
    "stamps",
    [
        ("Fri Feb 28 23:59:00 2025", "Sat Mar  1 00:00:30 2025"),
        ("Fri Feb 28 23:59:00 UTC 2025", "Sat Mar 01 00:00:30 UTC 2025"),
        ("Sun Mar  9 01:59:00 EST 2025", "Sun Mar  9 03:00:30 EDT 2025"),
        ("2025-10-26 02:59:00 CEST", "2025-10-26 02:00:30 CET"),
        ("20250228 235900", "20250301 000030"),
        ("2025-02-28 2359", "2025-03-01 000030"),
        ("28FEB2025:23:59:00", "01MAR2025:00:00:30"),
        ("28FEB25:23:59:00.00", "01MAR25:00:00:30.00"),
        ("28-FEB-25 11.59.00.000000000 PM", "01-MAR-25 12.00.30.000000000 AM"),
        ("28/Feb/2025:23:59:00 +0000", "01/Mar/2025:01:00:30 +0100"),
        ("2025-02-28-23.59.00.000000", "2025-03-01-00.00.30.000000"),
    ],
)
def test_the_stamps_of_other_programs(read, stamps):
    assert read("id,t\na,{}\nb,{}\n".format(*stamps), column="t", gaps=True).values.tolist() == [90]
    assert read("\n".join(stamps), gaps=True).values.tolist() == [90]


@pytest.mark.parametrize(
    ("text", "keys", "key"),
    [
        (HHMM, START_END, "time_format=h:mm"),
        ("In;Out\n7.40;8.05\n8.55;9.12\n11.48;12.03\n", START_END, "time_format=h:mm"),
        ("t\n75930\n80012\n81544\n90101\n", {"gaps": True}, "time_format=h:mm"),
        ("t\n250227\n250228\n250301\n", {"gaps": True}, "time_format=%y%m%d"),
        ("t\n20250228235959500\n20250301000000250\n", {"gaps": True}, "time_format=%Y%m%d%H%M%S%f"),
        ("t\n20250228235900\n20250301000100\n", {}, "gaps=true"),
        ("x\n8.75\n9.10\n", {"time_format": "h:mm"}, "no time of the form h:mm"),
        (STAYS.replace("InDate", "From").replace("OutDate", "To"), STAY_KEYS, "start=[From,InTime] end=[To,OutTime]"),
        (CALLS.replace("Date", "Booked"), GAPS | {"column": "Time"}, "column=[Booked,Time]"),
        ("Date,Time\n2025-05-20,22:00\n2025-05-20,23:00\n2025-05-20,01:00\n2025-05-21,22:00\n", GAPS, "group=Date"),
        ("ticket,type,cost\n3007,A,$3\n3010,B,$5\n3011,A,$4\n", {}, "column="),
        ("ticket,type,service\n3007,A,3 min\n3010,B,5 min\n3011,A,4 min\n", {}, "column="),
        ("ref,type\n3007,A\n3010,B\n3011,A\n", {}, "may be ids"),
        ("size,frequency\n1,9\n2,4\n3,1\n", {}, "count=frequency"),
        ("t\n2502282350\n2503010005\n2503010110\n", GAPS, "time_format=%y%m%d%H%M,"),
        ("t\n27022025\n28022025\n01032025\n", GAPS, "time_format=%d%m%Y"),
        ("t\n02272025\n02282025\n03012025\n", GAPS, "time_format=%m%d%Y"),
        ("t\n202411\n202412\n202501\n", GAPS, "time_format=%Y%m,"),
        ("t\n20250228.2350\n20250301.0010\n20250301.0100\n", GAPS, "time_format=%Y%m%d.%H%M,"),
        ("t\n25-01-13 09:00\n25-01-14 09:00\n", GAPS, "may have the year first"),
        ("t\nMay 20 09:00:00\nMay 20 09:01:00\n", GAPS, "pattern in time_format="),
        ("t\n01/02/2025\n01/03/2025\n", GAPS | {"time_format": "%m/%d/%Y", "dayfirst": True}, "leave out dayfirst"),
        (NUMBERED_DAYS, START_END, "start=[InDay,In] end=[OutDay,Out]"),
        (",cost\n0,$5\n1,$7\n2,$4\n", {}, "'$5' is not a number"),
        ("ticket,step\n3007,a\n3007,b\n3009,a\n", {}, "may be ids"),
        ("who,type\n11,a\n12,b\n13,a\n14,b\n15,b\n", {}, "may be ids"),
        ("case,x\na,1\nNA,2\nNA,3\n", {"column": "x", "once_per": "case"}, "row 3"),
        ("x\n1\n2\n", {"where": {"x": {"from": None}}}, "a range like"),
        ("x\n12 kg\n14 kg\n", {}, "row 2"),
        ("x\n1:30\n2:00\n", {"time_format": "excel"}, "time_format=excel does not fit"),
        ("t\n2025-05-20 09:00\n2025-05-20 09:10\n", GAPS | {"time_format": "mm:ss"}, "does not fit"),
        ("t\n2025-05-20 09:00\n2025-05-20 09:10\n", GAPS | {"time_format": "%d/%m/%Y"}, "does not fit"),
        ("t\n31 Dec 23:00\n01 Jan 01:00\n", GAPS | {"time_format": "%d %b %H:%M"}, "another year"),
        ("x\n1\n2\n", {"time_format": "%Q"}, "no strftime pattern"),
        ("x\n1\n2\n", {"dayfirst": True}, "leave out dayfirst"),
        ([1, 2], {"delimiter": "tab"}, "leave out delimiter"),
        ([1, 2], {"header": 1}, "leave out header"),
    ],
)
def test_a_question_names_the_key(refusal, text, keys, key):
    assert key in refusal(text, **keys)


@pytest.mark.parametrize(
    ("text", "keys", "key"),
    [
        ("t\n8:02:00\n8:06:30\n8:06:10\n8:20:00\n8:31:00\n", {}, "gaps=true"),
        ("Arrived\n10:02:00\n8:06:30\n", {}, "gaps=true"),
        ("t\n2:10 PM\n9:05 AM\n", {}, "gaps=true"),
        ("In,Out\n850,910\n", {"start": "In", "end": "Out"}, "time_format=h:mm"),
        ("\n".join(f"{m}.{s:02}" for m in range(1, 5) for s in range(3, 60, 7)), {}, "time_format=mm:ss"),
        ("size,count\n1,9\n2,4\n", {"column": "size"}, "count=count"),
        ("When,t\nMay 20,9:00\nMay 20,9:30\nMay 23,10:00\n", GAPS, "group=When"),
        (CALLS, GAPS | {"column": "Date"}, "column=[Date,Time]"),
        ("desk,cost\n3,$3\n1,$5\n3,$4\n", {}, "column="),
        ("id\n4\n5\n7\n", {}, "column=id"),
        ("Day,t\nMon,9:00\nMon,9:30\nTue,10:00\n", GAPS, "group=Day"),
        ("t\n" + "".join(f"2025-05-2{d} 09:{m}0\n" for d in (0, 1) for m in range(3)), GAPS, "group=t"),
    ],
)
def test_a_warning_names_the_key(read, text, keys, key):
    assert any(key in warning for warning in read(text, **keys).warnings)


@pytest.mark.parametrize("scale", [0.05, 1, 12, 100, 3000])
@pytest.mark.parametrize("places", [0, 1, 2])
def test_ordinary_numbers_and_durations_raise_no_doubt(read, scale, places):
    rng = np.random.default_rng([places, int(100 * scale)])
    for n in (20, 50, 400):
        for values in (rng.exponential(scale, n), rng.normal(scale, scale / 10, n), rng.uniform(0, 2 * scale, n)):
            assert read(values.round(places)).warnings == []
            assert read(values.cumsum().round(places), gaps=True).warnings == []
            assert read(pd.to_timedelta(values.round(places), unit="s")).warnings == []
