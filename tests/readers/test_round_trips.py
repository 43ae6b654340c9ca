"""Properties: a table reads back the same from every form, and any bytes give a result or a one-line refusal."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pipeline.readers import limits
from sim.errors import BadInput

SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
HEADER = ["Type", "In", "Out", "Größe"]
STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%a %b %d %H:%M:%S %Y",
    "%d%b%Y:%H:%M:%S",
    "%d-%b-%y %I.%M.%S.%f %p",
    "%Y%m%d%H%M%S",
    "day %j of %Y at %Hh%Mm%S",
]


def table(seed):
    """Rows in time order, with a blank among the numbers."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 25))
    starts = [datetime(2025, 2, 27) + timedelta(seconds=int(s)) for s in rng.integers(1, 40_000, n).cumsum()]
    ends = [start + timedelta(seconds=int(s)) for start, s in zip(starts, rng.integers(0, 200_000, n), strict=True)]
    sizes = [round(float(size), 2) for size in rng.lognormal(3, 2, n)]
    sizes[rng.integers(n)] = None
    return list(zip(rng.choice(["Zoë", "walk-in", "a, b"], n).tolist(), starts, ends, sizes, strict=True))


def as_text(rows, stamp=STAMPS[0], delimiter=",", mark=".", blank="", encoding="utf-8", title="", line="\n"):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line)
    writer.writerow(HEADER)
    for label, start, end, size in rows:
        number = blank if size is None else str(size).replace(".", mark)
        writer.writerow([label, start.strftime(stamp), end.strftime(stamp), number])
    return (title + text.getvalue()).encode(encoding)


def as_zip(members):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return raw.getvalue()


def as_xlsx(rows):
    book, raw = openpyxl.Workbook(), io.BytesIO()
    for row in [HEADER, *rows]:
        book.active.append(row)
    book.save(raw)
    return raw.getvalue()


def as_xls(rows, header=HEADER, time_format="yyyy-mm-dd hh:mm:ss"):
    book, raw = xlwt.Workbook(), io.BytesIO()
    sheet, as_time = book.add_sheet("Log"), xlwt.easyxf(num_format_str=time_format)
    for i, row in enumerate([header, *rows]):
        for j, value in enumerate(row):
            sheet.write(i, j, value, as_time if isinstance(value, datetime | time) else xlwt.Style.default_style)
    book.save(raw)
    return raw.getvalue()


def ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    if isinstance(value, datetime):
        return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def as_ods(rows, repeats=1):
    opening = f'<table:table-row table:number-rows-repeated="{repeats}">'
    body = "".join(f"{opening}{''.join(map(ods_cell, row))}</table:table-row>" for row in [HEADER, *rows])
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Log">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return as_zip({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def as_frame(rows):
    return pd.DataFrame(rows, columns=HEADER)


def as_parquet(rows):
    return as_frame(rows).to_parquet()


WRAPPERS = [
    bytes,
    lambda raw: gzip.compress(raw, mtime=0),
    bz2.compress,
    lambda raw: lzma.compress(raw, preset=0),
    lambda raw: as_zip({"logs/a.csv": raw, "README.txt": "About", "__MACOSX/._a.csv": "x"}),
]


def assert_reads_back(read, source, rows, **keys):
    labels, starts, ends, sizes = zip(*rows, strict=True)
    assert read(source, column="Größe").values.tolist() == [size for size in sizes if size is not None]
    types = read(source, column="Type")
    assert tuple(types.labels[int(code)] for code in types.values) == labels
    lengths = [(end - start).total_seconds() for start, end in zip(starts, ends, strict=True)]
    assert read(source, start="In", end="Out", **keys).values.tolist() == lengths
    gaps = [gap.total_seconds() for gap in np.diff(sorted(starts))]
    assert read(source, column="In", gaps=True, **keys).values.tolist() == gaps


@settings(SEEDED, max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    form=st.fixed_dictionaries(
        {
            "stamp": st.sampled_from(STAMPS),
            "delimiter": st.sampled_from(",;\t|"),
            "mark": st.sampled_from(".,"),
            "blank": st.sampled_from(["", "NA", "NULL", "#N/A", "nan"]),
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
            "title": st.sampled_from(["", "Clinic log\n\n"]),
            "line": st.sampled_from(["\n", "\r\n"]),
        }
    ),
    wrap=st.sampled_from(WRAPPERS),
    newest_first=st.booleans(),
)
def test_text_in_any_form_reads_back(read, seed, form, wrap, newest_first):
    rows = table(seed)[:: -1 if newest_first else 1]
    keys = {"time_format": form["stamp"]} if form["stamp"] == STAMPS[-1] or seed % 3 == 0 else {}
    assert_reads_back(read, wrap(as_text(rows, **form)), rows, **keys)


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods, as_parquet, as_frame])
def test_typed_forms_read_back(read, write):
    rows = table(len(write.__name__))
    assert_reads_back(read, write(rows), rows)


def test_a_zipped_workbook_and_its_times(read):
    raw = as_zip({"log.xls": as_xls([[time(1, 30)], [time(12, 5)]], ["x"], "h:mm")})
    assert read(raw).values.tolist() == [5400, 43_500]
    assert read(raw, time_format="mm:ss").values.tolist() == [90, 725]


def test_limits_hold_for_what_is_unpacked(refusal, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "bytes", 10_000)
    monkeypatch.setitem(limits.LIMITS, "cells", 10_000)
    for wrap in WRAPPERS[1:]:
        assert "limit of 10,000" in refusal(wrap(b"1\n" * 6000))
    assert "cells is over the limit" in refusal(as_ods(table(0), repeats=1000))


def test_bad_archives(refusal):
    assert "several files ('a.csv', 'b.csv')" in refusal(as_zip({"a.csv": "1\n2", "b.csv": "3\n4"}))
    assert "cannot be unpacked" in refusal(gzip.compress(b"1\n2\n3\n")[:-6])
    assert "archives within archives" in refusal(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1")))))
    assert "not a readable xls" in refusal(as_xls(table(0))[:700])


NAMES = st.sampled_from([1, 2, 3, 4, *HEADER])
VALUES = st.sampled_from([0, 4.5, 1e308, True, None, "", "walk-in", "9:00", "2025-02-28", "2262-01-01", 20250301])
CONDITIONS = st.dictionaries(
    NAMES, VALUES | st.lists(VALUES) | st.dictionaries(st.sampled_from(["from", "to"]), VALUES), min_size=1, max_size=1
)
COLUMNS = NAMES | st.lists(NAMES, min_size=1, max_size=2)
QUANTITIES = st.one_of(
    st.fixed_dictionaries({}, optional={"column": NAMES, "censored": CONDITIONS | NAMES}),
    st.fixed_dictionaries({"gaps": st.just(True)}, optional={"column": COLUMNS, "group": COLUMNS}),
    st.fixed_dictionaries({"start": COLUMNS, "end": COLUMNS}, optional={"observed_until": VALUES}),
)
OTHER_KEYS = st.lists(
    st.one_of(
        st.tuples(st.sampled_from(["by", "once_per", "count"]), NAMES),
        st.tuples(st.just("where"), CONDITIONS),
        st.tuples(st.just("missing"), VALUES),
        st.tuples(st.just("time_format"), st.sampled_from(["h:mm", "mm:ss", "excel", "number", "%H%M", "%s", *STAMPS])),
        st.just(("bad_rows", "skip")),
    ),
    max_size=3,
).map(dict)
CELLS = st.sampled_from(
    [
        *("", "NA", "0", "7", "-3", "0850", "8.50", "1,5", "1e308", "-1e308", "9" * 400, "inf", "yes", "no", "walk-in"),
        *("9:00", "23:59:59", "99999:00:00", "2025-02-28", "1678-01-01", "2261-12-31 23:00", "01/02/2025", "Total"),
        *("2025-02-28T09:00+01:00", "20250301", "3 min", "106751 days", '"', "=A1", "\x00", "٣", "²"),
    ]
)


@st.composite
def odd_tables(draw):
    """Columns that each mix a few awkward cells."""
    columns = [draw(st.lists(CELLS, min_size=1, max_size=3)) for _ in range(draw(st.integers(1, 4)))]
    rows = [[column[i % len(column)] for column in columns] for i in range(draw(st.integers(1, 7)))]
    heading = [HEADER[: len(columns)]] * draw(st.integers(0, 1))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, heading + rows)).encode()


@st.composite
def damaged(draw, files):
    """A sound file with some bytes changed, and perhaps its end lost."""
    raw = bytearray(draw(st.sampled_from(files)))
    for at, byte in draw(st.lists(st.tuples(st.integers(0, len(raw) - 1), st.integers(0, 255)), max_size=4)):
        raw[at] = byte
    return bytes(raw[: draw(st.just(len(raw)) | st.integers(0, len(raw)))])


FILES = [as_xlsx(table(1)), as_parquet(table(1)), *(wrap(as_text(table(1))) for wrap in WRAPPERS)]


def assert_a_result_or_one_line(read, raw, keys):
    try:
        sample = read(raw, **keys)
    except BadInput as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(sample.values).all()
        assert len(sample.rows) == len(sample.values)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(SEEDED, max_examples=200)
@given(raw=st.binary(max_size=60) | odd_tables() | damaged(FILES), quantity=QUANTITIES, others=OTHER_KEYS)
def test_any_bytes_give_a_result_or_a_one_line_refusal(read, raw, quantity, others):
    assert_a_result_or_one_line(read, raw, quantity | others)
