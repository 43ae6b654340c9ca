"""From a log of arrivals to its days, its hours and the posterior of its rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from macrorep import BadInput

PEAK = np.repeat([3, 3, 6, 14, 14, 6, 3, 3, 3, 3], 60) / 60
STEADY = np.full(600, 1 / 6)
MONDAY = pd.Timestamp("2026-03-02")


def stamps(log, opens=8):
    return MONDAY + pd.to_timedelta(log["day"], "D") + pd.to_timedelta(log["minute"] + 60 * opens, "min").round("s")


@pytest.fixture
def fitted(resolved):
    """The best fit to a log, its description, and all that was said of it."""

    def fitted(data, arrivals=True, **keys):
        given = resolved(gap={"data": data, "arrivals": arrivals, **keys})["gap"]
        fit = given.evidence.fit(None)
        found = given.evidence.describe(fit, np.random.default_rng(0))
        found["warnings"], found["notes"] = " ".join(given.warnings + found["warnings"]), " ".join(given.notes)
        return fit.best, found

    return fitted


@pytest.mark.parametrize("form", ["stamps", "to the minute", "newest first", "day and time", "counts"])
def test_every_form_of_one_log_gives_its_hours_days_and_peak(form, days_of, fitted):
    times = stamps(days_of(PEAK, 20))
    hourly = pd.Series(1, times).resample("h").sum().between_time("08:00", "17:00")
    data, keys = {
        "stamps": ({"at": times}, {}),
        "to the minute": ({"at": times.floor("min")}, {}),
        "newest first": ({"at": times[::-1]}, {}),
        "day and time": ({"on": times.strftime("%Y-%m-%d"), "at": times.strftime("%H:%M:%S")}, {"group": "on"}),
        "counts": ({"at": hourly.index, "came": hourly.to_numpy()}, {"count": "came"}),
    }[form]
    best, found = fitted(pd.DataFrame(data), column="at", unit="minutes", **keys)
    assert (found["n"], found["arrivals"], found["opens"], found["closes"]) == (20, len(times), 480, 1080)
    assert not found["warnings"]
    by_hour = np.repeat(best.mle.rates, 600 // np.gcd(600, best.mle.rates.size)).reshape(10, -1).mean(axis=1) * 60
    assert np.all(np.abs(by_hour - PEAK[::60] * 60) < 4 * np.sqrt(PEAK[::60] * 60 / 20))


def test_a_night_shift_keeps_its_days_whole(days_of, fitted):
    _, found = fitted(stamps(days_of(STEADY, 6), opens=20), unit="hours")
    assert (found["n"], found["opens"], found["closes"]) == (6, 20, 30)


def test_empty_days_count_as_exposure(days_of, fitted):
    log = days_of(np.full(1440, 1.2 / 1440), 200)
    best, found = fitted(stamps(log, opens=0), unit="days")
    assert found["n"] == np.ptp(log["day"]) + 1 > len(set(log["day"]))
    assert 1 / best.mle.mean == pytest.approx(len(log["day"]) / found["n"])


def test_a_busy_log_with_an_empty_day_names_the_key_that_leaves_it_out(days_of, fitted):
    log = days_of(STEADY, 10)
    times = stamps(log)[log["day"] != 3]
    assert "{days: 9}" in fitted(times)[1]["warnings"]
    _, found = fitted(times, {"days": 9})
    assert found["n"] == 9 and not found["warnings"]


def test_closed_weekends_and_a_part_day_are_no_exposure(days_of, fitted):
    log = days_of(STEADY, 19)
    kept = (log["day"] % 7 < 5) & ((log["day"] < 18) | (log["minute"] < 200))
    best, found = fitted(stamps(log)[kept], unit="minutes")
    assert found["n"] == 14 and "Saturday, Sunday" in found["notes"] and "last day" in found["notes"]
    assert best.mle.table[:5].mean() == pytest.approx(1 / 6, rel=4 / np.sqrt(1400))
    assert not best.mle.table[5:].any()


def test_weekdays_that_differ_make_the_period_a_week(days_of, fitted, rng):
    log = days_of(STEADY, 28)
    kept = (log["day"] % 7 < 5) | (rng.random(len(log["day"])) < 0.3)
    best, _ = fitted(stamps(log)[kept], unit="minutes")
    expected = np.array([100] * 5 + [30] * 2)
    assert np.all(np.abs(best.mle.table.mean(axis=1) * 600 - expected) < 4 * np.sqrt(expected / 4))


def test_one_day_at_a_steady_rate_has_jeffreys_posterior(days_of, fitted, rng):
    minutes = days_of(STEADY, 1)["minute"]
    best, _ = fitted(minutes, {"opens": 0, "closes": 600, "step": 600})
    totals = [600 * draw.table.mean() for draw in best.posterior(rng, 3000)]
    assert stats.kstest(totals, stats.gamma(len(minutes) + 0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize("cv", [0.0, 0.3])
def test_the_spread_of_the_days_levels_is_found(cv, days_of, fitted):
    best, _ = fitted(days_of(STEADY, 100, cv), column="minute", group="day")
    assert best.volume.cv(0.0005) <= cv <= best.volume.cv(0.9995) < cv + 0.12


@pytest.mark.parametrize(("kind", "said"), [("parties", "bunched"), ("appointments", "regular"), ("growth", "rise")])
def test_what_a_poisson_process_cannot_be_is_named(kind, said, days_of, fitted, rng):
    log = pd.DataFrame(days_of(STEADY, 20))
    if kind == "parties":
        log = log.loc[log.index.repeat(3)]
    elif kind == "appointments":
        log = pd.DataFrame({"day": np.repeat(range(20), 100), "minute": np.arange(2000) % 100 * 6 + rng.random(2000)})
    else:
        log = log[rng.random(len(log)) < 0.3 + log.day * 0.035]
    assert said in fitted(log, column="minute", group="day")[1]["warnings"]


@pytest.mark.parametrize(
    ("arrivals", "said"),
    [
        ({"period": "month"}, "period must be a number, 'day' or 'week'"),
        ({"opens": "25:00"}, "opens"),
        ({"opens": "02:00", "closes": "03:00"}, "fewer than 2 arrivals"),
        ({"step": 7}, "step is 7"),
        ({"days": 2}, "days is 2"),
        ({"closed": "18:00"}, "closes"),
    ],
)
def test_a_wrong_key_is_refused_by_name(arrivals, said, days_of, fitted):
    with pytest.raises(BadInput, match=said):
        fitted(stamps(days_of(STEADY, 5)), arrivals, unit="minutes")
