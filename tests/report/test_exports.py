import csv
import io
import re
from pathlib import Path
from xml.etree import ElementTree

from pipeline.presentation.report import export
from pipeline.presentation.report.canvas import Chart, Scale
from pipeline.presentation.report.formats import as_csv, as_latex, as_markdown
from pipeline.presentation.tables import Table
from pipeline.store.folder import Folder


def _table(*rows):
    return Table("t", "50% of a_b", ["=name", "value"], [list(row) for row in rows], ["", ".3g"])


def test_report_exports_every_table_and_figure(analysed, command, recwarn):
    folder = Path(analysed.result.folder)
    analysed.path.unlink()
    ended = command("report", folder)
    assert (ended.status, ended.err, recwarn.list) == (0, "", [])
    assert analysed.path.read_text(encoding="utf-8") == analysed.source
    names = ("intervals", "variances", "advice", "weights")
    tables = {path.name for path in (folder / "tables").iterdir()}
    assert tables == {f"{name}.{suffix}" for name in names for suffix in ("csv", "md", "tex")}
    figures = list(folder.glob("figures/*.svg"))
    assert len(figures) == len(analysed.figures)
    for path in figures:
        assert re.fullmatch(r"[a-z][a-z0-9_-]*", path.stem) and path.stem in ended.out
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    with (folder / "tables/intervals.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [float(row["lower"]) for row in csv.DictReader(file)] == [r["lower"] for r in analysed.result.results]


def test_names_that_differ_only_in_unsafe_ways_get_files_of_their_own(tmp_path):
    def draw(canvas):
        canvas.x, canvas.rows = Scale("x", 0, 1), ["row"]

    charts = [Chart(name, name, "", draw) for name in ("of-A/b", "of-a\\b", "of-../a b")]
    assert export.write_figures(Folder.at(tmp_path), charts) == ["of-a-b", "of-a-b-2", "of-a-b-3"]
    assert len(list(tmp_path.glob("figures/*"))) == 6


def test_a_folder_with_no_result_is_refused(tmp_path, command):
    ended = command("report", tmp_path)
    assert ended.status == 2
    assert "not a result folder" in ended.err
    assert not list(tmp_path.iterdir())


def test_csv_defuses_formulas_and_keeps_numbers():
    texts = ["=1+2", "+a", "-a", "@a", "\t=a"]
    header, *rows = csv.reader(io.StringIO(as_csv(_table(*((text, -1 / 3) for text in texts), ('a,"b"', None)))))
    assert header == ["'=name", "value"]
    assert all(name.startswith("'") and float(value) == -1 / 3 for name, value in rows[:-1])
    assert rows[-1] == ['a,"b"', ""]


def test_markdown_keeps_text_in_its_cell():
    *_, rule, row = as_markdown(_table(("<b>|*a*\n[b](c)", -0.5))).splitlines()
    assert rule == "| --- | ---: |"
    assert row == r"| \<b\>\|\*a\* \[b\](c) | -0.5 |"


def test_latex_escapes_text_and_sets_numbers():
    lines = as_latex(_table((r"[\input{x}] & $_#", -1.234e-10), ("a--b", None))).splitlines()
    assert r"\caption{50\% of a\_b}" in lines
    assert r"{[}\textbackslash{}input\{x\}{]} \& \$\_\# & $-1.23 \times 10^{-10}$ \\" in lines
    assert r"a-{}-b & - \\" in lines
