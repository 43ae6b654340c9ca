"""CSV, TSV and plain lists."""

from pathlib import Path

import numpy as np
import pytest

from pipeline.readers import limits

VALUES = [12.5, 3.25, 1234.5, 18.0]
CLEAN = "Name,Time\nZoë,12.5\nBo,3.25\nJosé,1234.5\nCy,18\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "gbk": CLEAN.replace("Zoë", "顾客张三").encode("gbk"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Clinic log, March\n\n" + CLEAN,
    "details": "Exported by,Ann\nDate,2024-03-01\n\n" + CLEAN,
    "units": CLEAN.replace("Time\n", "Time\n,(s)\n"),
    "group names": "Visit,Visit\n" + CLEAN,
    "padding": CLEAN.replace(",", " , ").replace("\n", ",\n") + ",,\n",
    "header case": CLEAN.replace("Time", " TI ME "),
    "fenced": f"```csv\n{CLEAN}```\n",
    "pandas index": ",Time\n0,12.5\n4,3.25\n7,1234.5\n9,18\n",
    "R table": '"Time"\n"1" 12.5\n"2" 3.25\n"3" 1234.5\n"4" 18\n',
    "aligned": "n   Time\n1   12.5\n2   3.25\n3 1234.5\n4     18\n",
    "list": "Time\n12.5\n3.25\n1.2345e3\n18",
    "list with a bare comma": "Time\n,\n12,5\n3,25\n1234,5\n18,0\n",
    "list with decimal commas": "Time\n12,5\n3,25\n1234,5\n18\n",
}


@pytest.mark.parametrize("column", [None, "time"])
@pytest.mark.parametrize("form", SAVED)
def test_a_saved_file_gives_the_clean_values(read, form, column):
    assert read(SAVED[form], column=column).values.tolist() == VALUES


@pytest.mark.parametrize(
    "text",
    [
        "12.5\n3.25\n1234.5\n18\n",
        "12,5\n3,25\n1234,5\n18\n",
        "12.5\n3.25\n1,234.5\n18\n",
        "12.5, 3.25, 1234.5, 18\n",
        "12.5 3.25 1234.5 18",
        ",0\n0,12.5\n1,3.25\n2,1234.5\n3,18\n",
    ],
)
def test_lists_without_a_heading(read, text):
    sample = read(text)
    assert (sample.values.tolist(), sample.notes) == (VALUES, [])


def test_everything_skipped_is_noted(read):
    sample = read("Log\n\nName,Time\n,min\na,1\nb,\n\nc,4\n")
    assert sample.values.tolist() == [1, 4]
    for part in ("row 1 above the header", "row 4 as units", "1 blank row (row 7)", "in column 'Time' (row 6)"):
        assert any(part in note for note in sample.notes)


def test_an_unlabelled_total_is_kept_and_pointed_out(read):
    sample = read("3\n5\n2\n7\n17\n")
    assert len(sample.values) == 5
    assert "row 5" in sample.notes[0]


@pytest.mark.parametrize(
    ("text", "hint", "keys", "values"),
    [
        ("a,b\n5,6\n8,2\n", "column= to one of 'a', 'b'", {"column": 2}, [6, 2]),
        ('x\n"1,234"\n7\n', "decimal=", {"decimal": "point"}, [1234, 7]),
        ('x\n"1,234"\n7\n', "row 2", {"decimal": "comma"}, [1.234, 7]),
        ("n;x\na;1.234\nb;7\n", "decimal=", {"decimal": ","}, [1234, 7]),
        ("12,5\n3,25\n", "one number or two", {"decimal": "comma"}, [12.5, 3.25]),
        ("1,5\n2,25\n", "delimiter=", {"delimiter": "comma"}, [5, 25]),
        ("Time, s\n12,5\n3,25\n", "several columns", {"decimal": "comma"}, [12.5, 3.25]),
        ("1st shift\n4\n9\n", "header=", {"header": 1}, [4, 9]),
    ],
)
def test_ambiguity_names_the_key_that_settles_it(read, refusal, text, hint, keys, values):
    assert hint in refusal(text)
    assert read(text, **keys).values.tolist() == values


def test_encoding_settles_a_heading(read):
    assert read("ил,b\n4,5\n7,3\n".encode("koi8-r"), column="ил", encoding="koi8-r").values.tolist() == [4, 7]


@pytest.mark.parametrize(
    ("content", "keys", "part"),
    [
        ("", {}, "empty"),
        ("Name,Time\n", {}, "no data under row 1"),
        (bytes(range(256)) * 4, {}, "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, "not a readable xls"),
        (b"%PDF-1.4", {}, "a PDF document"),
        ("1\n2\nabc\n4\n", {}, "row 3, column 1: 'abc' is not a number"),
        ("<5\n2\n4\n", {}, "row 1, column 1: '<5'"),
        ("Name,Time\na,unknown\nb,4\nc,6\n", {}, "row 2, column 'Time': 'unknown'"),
        ("x\n1\nInf\n", {}, "row 3, column 'x': 'Inf' is not a finite"),
        ("x\n1\n1e999\n", {}, "not a finite"),
        ("x\n1\n1_0\n", {}, "'1_0' is not a number"),
        ("x\n1\n10²\n", {}, "is not a number"),
        ("n;x\na;1.5\nb;2,5\n", {}, "decimal point"),
        (CLEAN + "Total,1268.25\n", {}, "row 6, column 'Name': 'Total'"),
        (CLEAN.replace("1234", "1,234"), {}, "row 4"),
        (CLEAN.replace("Bo", '"Bo'), {}, "quotes"),
        ("x,X\n1,5\n7,2\n", {"column": "x"}, "column=1"),
        (CLEAN, {"column": "Tmie"}, "did you mean 'Time'"),
        (CLEAN, {"column": 3}, "no column '3'"),
        ("id,x\n1,\n2,\n", {}, "column="),
        (CLEAN, {"sheet": "a"}, "not a workbook"),
        (CLEAN, {"encoding": "ascii"}, "not valid ascii"),
        (CLEAN, {"encoding": "nope"}, "unknown"),
        (CLEAN, {"header": 40}, "row 40 is empty"),
    ],
)
def test_bad_files(refusal, content, keys, part):
    message = refusal(content, **keys)
    assert "data.csv" in message
    assert part in message


@pytest.mark.parametrize(
    "keys",
    [
        {"start": "a"},
        {"start": "a", "end": "b", "gaps": True},
        {"group": "a"},
        {"unit": "weeks"},
        {"delimiter": "ab"},
        {"header": -1},
    ],
)
def test_bad_keys(refusal, keys):
    assert next(iter(keys)) in refusal(CLEAN, **keys)


def test_bad_paths(refusal, tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)


def test_size_limits(refusal, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.LIMITS["bytes"] + 1)
    assert "limit of 250,000,000" in refusal(tmp_path / "huge.csv")
    monkeypatch.setitem(limits.LIMITS, "rows", 3)
    assert "5 rows is over the limit" in refusal(CLEAN)


def test_full_precision_survives(read):
    values = np.random.default_rng(1).lognormal(0, 5, 1000).tolist()
    assert read("\n".join(map(repr, values))).values.tolist() == values


@pytest.mark.parametrize(
    ("name", "gaps", "n", "mean"),
    [
        ("tylers_grill_service_times.txt", False, 110, 59.709),
        ("tylers_grill_arrival_times.txt", True, 1433, 33.642),
        ("aircondit.csv", False, 12, 108.083),
        ("coal.csv", True, 190, 0.58430),
    ],
)
def test_measured_data(read, name, gaps, n, mean):
    path = Path(__file__).parents[3] / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the measured data are not beside the repository")
    sample = read(path, gaps=gaps)
    assert (len(sample.values), sample.notes) == (n, [])
    assert sample.values.mean() == pytest.approx(mean, rel=1e-5)
