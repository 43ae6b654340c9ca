"""Awkward files from end to end: the command that a user types, and the fit or the question that comes back."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import macrorep
from pipeline import cli

QUIET = {"executor": "serial", "report": False}


@pytest.fixture
def command(capsys):
    """Runs `macrorep fit` on a text or on values, and gives its status and what it printed."""

    def command(content, keys):
        Path("data.csv").write_text(content if isinstance(content, str) else "\n".join(map(str, content)))
        return cli.main(["fit", "data.csv", "report=false", "--json", *keys.split()]), capsys.readouterr()

    return command


@pytest.fixture
def fit(command):
    def fit(content, keys=""):
        status, printed = command(content, keys)
        assert status == 0, printed.err
        return json.loads(printed.out)

    return fit


def quantiles(distribution, n):
    """A sample with its distribution's very shape, in random order."""
    return np.random.default_rng(n).permutation(distribution.ppf((np.arange(n) + 0.5) / n))


def weights(summary):
    return {one["family"]: one["probability"] for one in summary["candidates"]}


def said(summary):
    return " ".join([summary["finding"], *summary["warnings"], *summary["notes"]])


STAYS = "CameDate,CameTime,WentDate,WentTime\n2025-06-02,07:00,2025-06-04,09:00\n2025-06-03,11:00,2025-06-03,12:00\n"
CALLS = "Date,Time\n2025-06-02,07:00\n2025-06-05,08:00\n2025-06-06,11:00\n"
MINUTES = "start=In end=Out unit=minutes"


@pytest.mark.parametrize(
    ("text", "keys", "n", "mean"),
    [
        ("In,Out\n0745,0810\n0955,1030\n", MINUTES, 2, 30),
        ("In,Out\n0745,0810\n0955,1030\n", f"{MINUTES} time_format=h:mm", 2, 30),
        ("In,Out\n745,810\n955,1030\n", f"{MINUTES} time_format=h:mm", 2, 30),
        ("In,Out\n7.45,8.10\n9.55,10.30\n", f"{MINUTES} time_format=h:mm", 2, 30),
        ("t\n20250630235830\n20250630235950\n20250701000130\n", "gaps=true", 2, 90),
        (STAYS, "start=CameTime end=WentTime unit=hours", 2, 25.5),
        (CALLS, "column=Time gaps=true unit=hours", 2, 50),
        ("t\n02:10:00\n00:50:00\n23:20:00\n22:10:00\n", "gaps=true unit=minutes", 3, 80),
        (",wait\n0,0 days 00:01:10\n1,0 days 00:04:00\n2,0 days 00:00:50\n", "", 3, 120),
        ("ticket,desk,service\n7011,A,2 min\n7012,B,9 min\n7016,A,4 min\n", "column=service unit=minutes", 3, 5),
        ("items,baskets\n1,30\n2,15\n5,5\n", "column=items count=baskets", 50, 1.7),
        (
            "id,t\na,Mon Jun 30 23:59:00 2025\nb,Tue Jul  1 00:00:10 2025\nc,Tue Jul  1 00:01:00 2025\n",
            "column=t gaps=true",
            2,
            60,
        ),
    ],
)
def test_the_fit_is_of_the_right_values(fit, text, keys, n, mean):
    summary = fit(text, keys)
    assert (summary["n"], summary["mean"]) == (n, pytest.approx(mean))


@pytest.mark.parametrize(
    ("text", "keys", "key"),
    [
        ("In,Out\n745,810\n955,1030\n1140,1205\n", MINUTES, "time_format=h:mm"),
        ("ticket,desk,service\n7011,A,2 min\n7012,B,9 min\n7016,A,4 min\n", "", "column="),
    ],
)
def test_a_question_is_one_line_with_its_key(command, text, keys, key):
    status, printed = command(text, keys)
    [line] = printed.err.splitlines()
    assert status == 2 and key in line


def test_blanks_from_r_are_counted_in_a_note(fit):
    summary = fit('"","wait"\n"1",1.5\n"2",NA\n"3",4\n"4",NA\n"5",2\n')
    assert (summary["n"], summary["mean"]) == (3, 2.5)
    assert any("2 blank cells" in note for note in summary["notes"])


def test_a_skipped_row_is_named(fit):
    summary = fit("In,Out\n9:00,9:02\n9:10,9:16\n9:30,9:21\n9:40,9:44\n", f"{MINUTES} bad_rows=skip")
    assert (summary["n"], summary["mean"]) == (3, 4)
    assert "1 bad row (row 4)" in said(summary)


def test_times_of_day_suggest_gaps(fit):
    summary = fit("came\n10:01:00\n10:04:30\n10:05:10\n10:12:00\n10:13:45\n10:20:00\n")
    assert any("gaps=true" in warning for warning in summary["warnings"])


def test_true_and_false_are_bernoulli(fit):
    summary = fit("urgent\nTRUE\nFALSE\nFALSE\nTRUE\nFALSE\n")
    assert (summary["n"], summary["mean"], weights(summary)) == (5, 0.4, {"bernoulli": 1})


def test_ones_alone_are_said_to_be_taken_for_flags(fit):
    summary = fit([1] * 25)
    assert weights(summary) == {"bernoulli": 1}
    assert "assumed" in said(summary)


@pytest.fixture
def minute_stamps():
    """Poisson arrivals 25 s apart, stamped to the minute, with the mean gap that the stamps span."""
    seconds = np.random.default_rng(0).exponential(25, 801).cumsum() // 60 * 60
    stamps = np.datetime64("2025-06-02T06:00") + (seconds // 60).astype("timedelta64[m]")
    return "\n".join(["Arrived", *map(str, stamps)]), np.ptp(seconds) / 800


def test_coarse_stamps_give_the_true_gap_in_any_unit(fit, minute_stamps):
    text, gap = minute_stamps
    seconds, minutes = fit(text, "gaps=true"), fit(text, "gaps=true unit=minutes")
    assert seconds["candidates"][0]["family"] == "exponential"
    assert seconds["candidates"][0]["mean"] == pytest.approx(gap, rel=0.005)
    assert minutes["candidates"][0]["mean"] == pytest.approx(gap / 60, rel=0.005)
    assert weights(minutes) == pytest.approx(weights(seconds), abs=0.01)
    assert minutes["adequate"] and seconds["adequate"]


def test_coarse_stamps_give_the_interval_of_a_poisson_count(tmp_path, minute_stamps):
    text, gap = minute_stamps
    (tmp_path / "log.csv").write_text(text)
    [found] = macrorep.analyze(
        model=lambda inputs, rng: inputs["gap"].draw(20_000).mean(),
        inputs={"gap": {"file": tmp_path / "log.csv", "gaps": True}},
        budget=600,
        out=tmp_path / "out",
        **QUIET,
    ).results
    exact = stats.invgamma(800, scale=800 * gap)
    # A 5% quantile of 100 draws has a standard error of 0.2 standard deviations.
    assert [found["lower"], found["upper"]] == pytest.approx(exact.interval(0.9), abs=0.6 * exact.std())


def test_whole_minutes_are_rounded_measurements(fit):
    values = quantiles(stats.norm(11, 1.4), 150).round().astype(int)
    summary = fit(values)
    assert summary["adequate"] and summary["candidates"][0]["family"] == "normal"
    assert weights(summary) == pytest.approx(weights(fit(values, "resolution=1")), abs=0.01)


def test_a_unit_says_that_whole_numbers_are_times_and_converts_nothing(fit):
    values = quantiles(stats.poisson(6), 100).astype(int)
    assert "poisson" in weights(fit(values))
    summary = fit(["wait_min", *values], "unit=minutes")
    assert "gamma" in weights(summary) and summary["mean"] == values.mean() and not summary["warnings"]
    [warning] = fit(["Wait (s)", *values], "unit=minutes")["warnings"]
    assert "does not convert" in warning


def test_a_grid_is_noticed_despite_one_value_off_it(fit):
    values = (quantiles(stats.lognorm(0.5, scale=45), 250) / 10).round().astype(int) * 10
    values[17] = 43
    summary = fit(values)
    assert summary["adequate"] and summary["resolution"] == 10


def test_zeros_that_are_a_point_mass_reach_the_model(tmp_path):
    values = np.random.default_rng(0).permutation(np.append(quantiles(stats.gamma(3), 110), np.zeros(10)))
    [found] = macrorep.analyze(
        model=lambda inputs, rng: np.mean(inputs["x"].draw(5000) == 0),
        inputs={"x": values},
        budget=600,
        out=tmp_path / "out",
        **QUIET,
    ).results
    share = stats.beta(10.5, 110.5)
    assert [found["lower"], found["upper"]] == pytest.approx(share.interval(0.9), abs=0.6 * share.std())


@pytest.mark.parametrize("stray", [8888, -2])
def test_a_stray_value_is_named_with_its_row_and_its_effect(fit, stray):
    values = quantiles(stats.gamma(2, scale=6), 200).round(1)
    others = np.delete(values, 40).mean()
    values[40] = stray
    [warning] = [text for text in fit(["wait", *values])["warnings"] if f"{stray} (row 42)" in text]
    figures = [float(text) for text in re.findall(r"\d+(?:\.\d+)?", warning)]
    assert pytest.approx(others, rel=1e-3) in figures and pytest.approx(values.mean(), rel=1e-3) in figures


def test_the_headline_says_when_the_most_probable_family_fits_poorly(fit):
    summary = fit(quantiles(stats.uniform(10, 8), 300).round(3), "families=[gamma,normal]")
    assert re.search("fails the test|no candidate fits", summary["finding"])
