"""Columns of text, and of yes and no."""

import pandas as pd
import pytest

from pipeline.readers import ReadOptions, read_sample


def spelled(sample):
    return [sample.labels[int(code)] for code in sample.values]


@pytest.mark.parametrize(
    "source",
    [
        "To\nward\nhome\nNA\nWard \nward\n",
        "ward\nhome\nWard\nward\n",
        "Discharges\n\nTo\nward\nhome\nWard\nward\n",
        "id;To\n17;ward\n12;home\n40;WARD\n9;ward\n",
        ["ward", "home", None, "ward", "ward"],
        pd.Series(["ward", "home", None, "ward", "ward"], dtype="category"),
    ],
)
def test_text_gives_labels(read, source):
    sample = read(source)
    assert (sample.labels, spelled(sample)) == (["home", "ward"], ["ward", "home", "ward", "ward"])


def test_labels_that_look_like_units_blanks_or_summaries(read):
    assert spelled(read("Sex\nM\nF\nM\n")) == ["M", "F", "M"]
    assert spelled(read("Care\nNone\nICU\n")) == ["None", "ICU"]
    assert spelled(read("Region\nNA\nEU\n", missing=[])) == ["NA", "EU"]
    assert read("Rating\n" + "good\n" * 3 + "average\n" * 2 + "good\n" * 8 + "average\n").values.size == 14


def test_only_the_labels_of_the_chosen_rows_remain(read):
    sample = read("Site,To\nx,a\ny,b\nx,c\nx,c\n", where={"Site": "x"})
    assert (sample.labels, sample.values.tolist()) == (["a", "c"], [0, 1, 1])
    assert read("To,n\na,2\nb,0\n", count="n").labels == ["a", "b"]


@pytest.mark.parametrize(("yes", "no"), [("TRUE", "FALSE"), ("Yes", "no"), ("Y", "N"), ("t", "f"), (True, False)])
def test_flags_are_ones_and_zeros(read, yes, no):
    for source in (f"ok\n{yes}\n{no}\n{no}\n{yes}\n", f"{yes}\n{no}\n{no}\n{yes}\n", [yes, no, no, yes]):
        sample = read(source)
        assert (sample.values.tolist(), sample.labels) == ([1, 0, 0, 1], None)


def test_a_slip_among_flags_is_named(refusal):
    assert "row 22, column 'ok': 'yse' is neither yes nor no" in refusal("ok\n" + "yes\nno\n" * 10 + "yse\n")


def test_text_that_is_hardly_categories_needs_asking_for(refusal):
    names = [f"name {letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    for cells in (names, ["3A", "4B", "3A"], ["1", "ICU", "2"]):
        assert "row" in refusal(cells)
        assert spelled(read_sample(cells, ReadOptions(), categorical=True)) == cells
    assert read_sample(["1", "3"], categorical=True).values.tolist() == [1, 3]


@pytest.mark.parametrize(
    "text",
    [
        ",type\n0,Zoë\n1,ward\n2,ward\n",
        "# Exported: 2025-05-20\n# Source: desk\ntype\nZoë\nward\nward\n",
        "type\nZoe\u0308\nward\nward.\n",
        "type\nZoë\nward\nward\x00\n",
    ],
)
def test_labels_are_the_same_however_the_file_was_saved(read, text):
    sample = read(text)
    assert (sample.labels, sample.values.tolist()) == (["Zoë", "ward"], [0, 1, 1])


def test_a_quoted_label_is_not_split_at_its_numbers(read):
    assert read('type\n"bay 1 or 2"\nwalk in\n"bay 1 or 2"\n').labels == ["bay 1 or 2", "walk in"]
