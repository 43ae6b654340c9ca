"""`calibrate` under truths that are less kind than the fitted one."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import macrorep

QUICK = {"executor": "serial", "report": False, "methods": ["bayes"], "draws": 19, "reps": 2, "macroreps": 3}
VALUES = np.random.default_rng(2).gamma(2, 0.5, 50)
X = {"data": VALUES, "families": ["gamma"]}


def mean(inputs, rng, factor=1.0):
    return factor * inputs["x"].draw(100).mean()


@pytest.mark.slow
def test_the_range_shows_what_a_wrong_family_costs(write, command, tmp_path):
    write("x.txt", "\n".join(map(str, VALUES)))
    write("far.py", "def simulate(inputs, rng):\n    return {'far': (inputs['x'].draw(4000) > 6).mean()}")
    words = ["model=far.py:simulate", "inputs.x={file: x.txt, families: [exponential]}", "methods=[bayes]"]
    words += ["draws=39", "reps=2", "macroreps=20", "executor=serial", "out=out"]
    shown = command("calibrate", *words)
    result = macrorep.load("out")
    row, _ = result.results
    assert list(row["truths"]) == ["fitted", "heavy_tail", "outliers"]
    fitted, harder = row["truths"]["fitted"], row["truths"]["outliers"]
    assert fitted["coverage"] == row["coverage"] > 0.7 > 0.4 > harder["coverage"]
    assert harder["truth"] > 3 * fitted["truth"] and harder["inputs"] == ["x"]
    low, high = row["coverage_range"]
    assert low == harder["coverage"] and f"bayes {low:.0%} to {high:.0%}" in shown.out
    assert "for each of 3 truths" in shown.out and "Note: x is taken to be exponential" in shown.out
    assert "under each truth" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert macrorep.load("out/outliers").results[0]["coverage"] == harder["coverage"]
    assert "(as stored)" in command("replay", "out/heavy_tail", "method=bayes", "macrorep=2").out
    assert command("calibrate", *words).status == 0
    assert macrorep.load("out").summary == result.summary


def test_truths_chooses_among_them():
    result = macrorep.calibrate(model=mean, inputs={"x": X}, truths="fitted", **QUICK)
    assert list(result.results[0]["truths"]) == ["fitted"] and "if the fitted inputs are the truth" in repr(result)
    with pytest.raises(macrorep.BadInput, match="did you mean outliers"):
        macrorep.calibrate(model=mean, inputs={"x": X}, truths=["outlier"], **QUICK)


def test_a_model_that_fails_under_one_truth_keeps_the_others():
    def fragile(inputs, rng):
        if inputs["x"].parameters.keys() == {"n", "mean"}:
            raise ValueError("too long")
        return inputs["x"].next()

    result = macrorep.calibrate(model=fragile, inputs={"x": X}, truths=["outliers"], **QUICK)
    row = result.results[0]
    assert row["coverage_range"] == [row["coverage"]] * 2
    assert "too long" in row["truths"]["outliers"]["error"] and "outliers has no result" in repr(result)


def test_each_job_of_a_sweep_has_its_range():
    keys = {"params": {"factor": 1}, "sweep": {"params.factor": [1, 10]}, "truths": ["outliers"]}
    result = macrorep.calibrate(model=mean, inputs={"x": X}, **keys, **QUICK)
    truths = [row["truths"]["outliers"]["truth"] for row in result.results if row["method"] == "bayes"]
    assert truths == pytest.approx([VALUES.mean(), 10 * VALUES.mean()], rel=0.05)


def test_scenarios_are_calibrated_with_data_of_their_own():
    scenarios = {
        "today": {},
        "doubled": {"params": {"factor": 2}},
        "scaled": {"inputs": {"x": {"scale": 3}}},
        "other": {"inputs": {"x": X | {"data": 4 * VALUES}}},
        "fixed": {"inputs": {"x": {"family": "constant", "value": 5 * VALUES.mean()}}},
    }
    result = macrorep.calibrate(model=mean, inputs={"x": X}, scenarios=scenarios, truths=["heavy_tail"], **QUICK)
    rows = [row for row in result.summary["comparisons"] if row["method"] == "bayes"]
    for truth in ("fitted", "heavy_tail"):
        found = [row["truths"][truth]["truth"] for row in rows]
        assert found == pytest.approx(VALUES.mean() * np.arange(1, 5), rel=0.05)
    assert rows[0]["truths"]["heavy_tail"]["inputs"] == ["x", "x@other"]


@pytest.mark.parametrize("truth", ["fitted", "heavy_tail"])
def test_the_generated_data_are_rounded_and_censored_as_the_real_ones_are(truth):
    values = np.random.default_rng(0).gamma(4, 10, 400).round(-1)
    inputs = {
        "x": {"data": values},
        "life": {"data": {"hours": np.minimum(values, 50), "open": values > 50}, "censored": "open"},
    }
    result = macrorep.calibrate(model=mean, inputs=inputs, truths=[truth], **QUICK)
    data = pq.read_table(Path(result.folder, truth.replace("fitted", ""), "data")).to_pylist()
    x, life = (np.concatenate([row["values"] for row in data if row["input"] == name]) for name in inputs)
    assert (x % 10 == 0).all() and x.max() > 50 == life.max()
    assert np.mean(life == 50) == pytest.approx(np.mean(values >= 50), abs=0.08)
