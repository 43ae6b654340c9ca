import copy

import pytest
from rich.cells import cell_len

from pipeline.presentation.advice import sentences as advice
from pipeline.presentation.tables import Table
from pipeline.presentation.text import headline, notes, render, tables


def _weights(summary):
    (table,) = [one for one in tables(summary) if one.name == "weights"]
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_advice_names_the_input_with_most_of_the_variance(analysed):
    assert "collect more data on <script>: twice its 60 values" in advice(analysed.result.summary)
    assert advice(analysed.result.summary) in repr(analysed.result)


def test_advice_is_to_run_more_when_the_noise_is_all(study):
    def model(inputs, rng):
        return rng.normal()

    assert "make more runs" in advice(study("analyze", model=model, methods=["auto"], draws=100).summary)


def test_weights_show_what_auto_drew_only_where_it_departs_from_the_fit(analysed, study):
    drawn = {(row["input"], row["family"]): row["share of auto's draws"] for row in _weights(analysed.result.summary)}
    used = analysed.result.results[0]["details"]["weights"]
    assert drawn["<script>", "empirical"] == used["<script>"]["empirical"] > 0.5
    assert drawn["<script>", "empirical"] + drawn["<script>", "exponential"] == pytest.approx(1)
    assert "share of auto's draws" not in _weights(study("analyze").summary)[0]


@pytest.mark.parametrize(
    ("lower", "upper", "said"),
    [(1000.011, 1000.024, "1,000.0110 to 1,000.0240"), (1.2e6, 1.5e6, "1,200,000 to 1,500,000"), (0, 0, "0 to 0")],
)
def test_the_headline_tells_the_ends_apart(lower, upper, said, analysed):
    summary = copy.deepcopy(analysed.result.summary)
    summary["results"][0] |= {"lower": lower, "upper": upper, "lower_se": 0.0, "upper_se": 0.0}
    assert f"interval of {said} (auto)" in headline(summary)


def test_missing_values_are_left_unsaid(analysed):
    summary = copy.deepcopy(analysed.result.summary)
    summary["results"][0] |= {"estimate": None, "lower": None, "upper": None, "advice": None}
    summary["results"][1]["naive"] |= {"lower": None, "upper": None}
    assert "naive" not in headline(summary)
    assert "None" not in render(summary, "out")


def test_one_is_singular(ran):
    (note,) = notes(ran.result.summary | {"redraws": 1}, "out")
    assert note.startswith("1 draw of") and note.endswith("was redrawn.")


def test_wide_characters_keep_columns_in_line():
    lines = Table("t", "", ["名前", "n"], [["待ち時間", 1], ["wait", 20]], ["", ""]).text().splitlines()
    assert [cell_len(line) for line in lines] == [12] * 3
