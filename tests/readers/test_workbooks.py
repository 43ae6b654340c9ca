"""Excel workbooks."""

import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from pipeline.readers import limits

DATA = [["Name", "Time"], ["a", 1.234], ["b", "2,5"], ["c", 7]]


@pytest.fixture
def save(tmp_path):
    def save(epoch=CALENDAR_WINDOWS_1900, number_format=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        book.epoch = epoch
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell in sheet["A"] if number_format else ():
                cell.number_format = number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new) if "worksheets" in name else content)


def test_an_offset_table_after_a_notes_sheet(read, save):
    path = save(Notes=[["Collected by Ann"]], Log=[["March"], [], *([None, *row] for row in DATA)])
    sample = read(path)
    assert sample.values.tolist() == [1.234, 2.5, 7]
    assert "read sheet 'Log'" in sample.notes[0]


def test_several_sheets_of_data(read, refusal, save):
    path = save(March=DATA, April=[["Wait"], [4], [9]])
    assert "sheet= to one of 'March', 'April'" in refusal(path)
    assert "no sheet 'May'" in refusal(path, sheet="May")
    for keys in ({"sheet": "april"}, {"sheet": 2}, {"column": "wait"}):
        assert read(path, **keys).values.tolist() == [4, 9]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_float_days_give_exact_seconds(read, save, epoch):
    starts = [datetime(2024, 3, 4, 23, 50) + timedelta(seconds=37 * i) for i in range(50)]
    rows = [[start, start + timedelta(seconds=i, milliseconds=100)] for i, start in enumerate(starts)]
    path = save(epoch, Log=[["In", "Out"], *rows])
    assert read(path, column="In", gaps=True).values.tolist() == [37] * 49
    assert read(path, start="In", end="Out").values.tolist() == [float(f"{i}.1") for i in range(50)]
    path = save(epoch, "h:mm:ss", Log=[[time(0, 1, 31)], [timedelta(hours=26, seconds=1)]])
    assert read(path).values.tolist() == [91, 93_601]


def test_minutes_and_seconds_typed_into_a_spreadsheet(read, save):
    path = save(number_format="h:mm", Log=[[time(1, 30)], [time(12, 5)]])
    assert read(path).values.tolist() == [5400, 43_500]
    assert "time_format=mm:ss" in read(path).notes[0]
    assert read(path, time_format="mm:ss").values.tolist() == [90, 725]


def test_formulas_need_their_saved_values(read, refusal, save):
    path = save(Log=[["x"], [3], ["=A2*2"]])
    assert "row 3, column 'x': the formula '=A2*2' has no saved value" in refusal(path)
    with zipfile.ZipFile(path) as archive:
        after_formula = archive.read("xl/worksheets/sheet1.xml").split(b"</f>")[1].split(b"</c>")[0]
    rewrite_sheet(path, b"</f>" + after_formula, b"</f><v>6</v>")
    assert read(path).values.tolist() == [3, 6]


def test_a_wrong_declared_range_loses_no_rows(read, save):
    path = save(Log=DATA)
    rewrite_sheet(path, b"A1:B4", b"A1:B2")
    assert len(read(path).values) == 3


def test_bad_workbooks(refusal, save, monkeypatch):
    assert "'Total'" in refusal(save(Log=[*DATA, ["Total", "=SUM(B2:B4)"]]))
    assert "empty" in refusal(save(Log=[]))
    path = save(Log=DATA)
    assert "not a readable xlsx" in refusal(path.read_bytes()[:500])
    rewrite_sheet(path, b"<sheetData>", b"<sheetData>" + b" " * 200_000)
    monkeypatch.setitem(limits.LIMITS, "bytes unpacked", 100_000)
    assert "bytes unpacked is over the limit" in refusal(path)
