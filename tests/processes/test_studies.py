"""Whole studies: a dependence is found, the line in its warning mends it, and every command takes the result."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import signal, stats

import macrorep
from pipeline import cli

PEAK = np.repeat([3, 3, 6, 14, 14, 6, 3, 3, 3, 3], 60) / 60
QUICK = {"executor": "serial", "report": False, "budget": 300}


def mean_wait(times):
    """At one desk that takes 5 minutes, by Lindley's recursion."""
    backlog = 5.0 * np.arange(len(times)) - times
    return float(np.mean(backlog - np.minimum.accumulate(backlog)))


def desk(inputs, rng):
    times = inputs["gap"].draw(300).cumsum()
    return mean_wait(times[times < 600])


def late(inputs, rng):
    return np.mean(inputs["exam"].draw(500) + inputs["treat"].draw(500) > 3)


def busy_week(inputs, rng):
    return float(inputs["demand"].draw(700).reshape(-1, 7).mean(axis=1).var(ddof=1))


def mended(model, inputs):
    """The results of `inputs`, and of the line of YAML that ends their one warning."""
    wrong = macrorep.analyze(model=model, inputs=inputs, level=0.99, **QUICK)
    (warning,) = [text for text in wrong.warnings if "may be biased" in text]
    assert warning in " ".join(str(wrong).split())
    line = yaml.safe_load(warning.rpartition("rite ")[2])
    right = macrorep.analyze(model=model, inputs=line, level=0.99, **QUICK)
    assert "may be biased and" not in " ".join(right.warnings)
    return wrong.results[0], right.results[0]


def test_a_daily_peak(days_of):
    pd.DataFrame(days_of(PEAK, 20)).to_csv("peak.csv", index=False)
    truth = pd.DataFrame(days_of(PEAK, 3000)).groupby("day").minute.apply(lambda day: mean_wait(day.values)).mean()
    wrong, right = mended(desk, {"gap": {"file": "peak.csv", "column": "minute", "group": "day", "gaps": True}})
    assert wrong["upper"] < truth and right["lower"] < truth < right["upper"]


def test_correlated_columns(rng):
    table = rng.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 1000)
    pd.DataFrame(table, columns=["exam", "treat"]).to_csv("pairs.csv", index=False)
    wrong, right = mended(late, {name: {"file": "pairs.csv", "column": name} for name in ("exam", "treat")})
    truth = stats.norm.sf(3, scale=np.sqrt(3.8))
    assert wrong["upper"] < truth and right["lower"] < truth < right["upper"]


def test_autocorrelated_values(rng):
    np.savetxt("sales.txt", 10 + signal.lfilter([0.8], [1, -0.6], rng.standard_normal(700))[100:])
    wrong, right = mended(busy_week, {"demand": {"file": "sales.txt"}})
    truth = np.mean(0.6 ** np.abs(np.subtract.outer(np.arange(7), np.arange(7))))
    assert wrong["upper"] < truth and right["lower"] < truth < right["upper"]


@pytest.fixture
def study(days_of, rng):
    """The built-in queue, with a log of arrivals and dependent services."""
    pd.DataFrame(days_of(PEAK, 8)).to_csv("peak.csv", index=False)
    np.savetxt("service.txt", 4 * np.exp(signal.lfilter([0.3], [1, -0.4], rng.standard_normal(150))))
    inputs = {
        "interarrival": {"file": "peak.csv", "column": "minute", "group": "day", "arrivals": True},
        "service": {"file": "service.txt", "dependent": True},
    }
    return {"model": "queue", "params": {"customers": 100, "warmup": 0}, "inputs": inputs} | QUICK


def test_the_queue_takes_them_with_advice_in_days_a_report_and_replay(study, capsys):
    result = macrorep.analyze(study, report=True)
    assert "8 days" in str(result) and "Open from 0 to 600" in str(result)
    assert "interarrival" in Path(result.folder, "report.html").read_text(encoding="utf-8")
    run = result.runs.slice(0, 1).to_pylist()[0]
    keys = [f"{key}={run[key]}" for key in ("macrorep", "method", "model", "draw", "rep")]
    assert cli.main(["replay", result.folder, *keys]) == 0
    assert "as stored" in capsys.readouterr().out


def test_common_random_numbers_pair_the_draws(study):
    keys = {"methods": ["bayes"], "budget": None, "draws": 10, "reps": 20, "common_random_numbers": True}
    y = macrorep.analyze(study, **keys).runs.to_pandas().query("method == 'bayes'")
    by_draw = y[y.groupby(["model", "draw"]).y.transform("size") == 20].pivot_table("y", "rep", ["model", "draw"])
    assert np.median(by_draw.corr("spearman")) > 4 / np.sqrt(19 * 9)


def test_calibrate_imitates_them(study):
    rows = macrorep.calibrate(study, macroreps=2, budget=100).results
    assert rows and all(row["macroreps"] == 2 and 0 < row["length"] < np.inf for row in rows)


def test_run_takes_its_data_and_its_truth_from_a_function():
    Path("make.py").write_text("def sample(rng, n):\n    return rng.gamma(2.0, 1.5, n)\n")
    inputs = {"x": {"generate": "make.py:sample", "n": 40, "families": ["gamma"]}}
    model, keys = (lambda inputs, rng: inputs["x"].draw(400).mean()), {"macroreps": 2, "truth": "simulate"}
    result = macrorep.run(model=model, inputs=inputs, **keys, **QUICK)
    assert result.results[0]["truth"] == pytest.approx(3.0, abs=4 * np.sqrt(4.5 / 400 / 100))


def test_a_function_that_ignores_its_generator_is_refused():
    inputs = {"x": {"generate": lambda rng, n: np.random.default_rng(0).random(n), "n": 20}}
    with pytest.raises(macrorep.BadInput, match="same data for any rng"):
        macrorep.run(model="linear", inputs=inputs, truth=0.5, **QUICK)
