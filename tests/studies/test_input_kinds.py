"""Labels, summaries, guesses, groups and generated data, through the commands."""

import json
import shutil

import numpy as np
import pytest
from scipy import stats

import macrorep

SERIAL = ["executor=serial", "report=false"]
QUICK = {"executor": "serial", "report": False}
PERT = {"family": "pert", "low": 0.05, "mode": 0.1, "high": 0.3}


def width(row):
    return row["upper"] - row["lower"]


def assert_limits(row, expected, share=0.15):
    """Within `share` of the length, which is about three simulation errors of a limit from 100 draws."""
    assert (row["lower"], row["upper"]) == pytest.approx(expected, abs=share * (expected[1] - expected[0]))


@pytest.fixture
def ward(write):
    """A study with every kind of input beside a measured one."""
    rng = np.random.default_rng(5)
    types = rng.choice(["trauma", "minor"], 90, p=[0.3, 0.7])
    rows = [f"{one},{rng.gamma(4, 10 if one == 'trauma' else 2):.3f},{rng.exponential(3):.3f}" for one in types]
    write("log.csv", "\n".join(["Type,Minutes,Triage", *rows]))
    write(
        "ward.py",
        """
        def simulate(inputs, rng):
            care = sum(inputs["care"][kind].next() for kind in inputs["type"].draw(30)) / 30
            rehab = (inputs["ward"].draw(30) == "rehab") * inputs["rehab"].draw(30)
            others = inputs["triage"].draw(30) + inputs["callback"].draw(30) + inputs["gap"].draw(30)
            return {"time": (care + rehab.mean() + others.mean()) * (1 - inputs["no_show"].next())}
        """,
    )
    return write(
        "ward.yaml",
        """
        model: ward.py:simulate
        inputs:
          triage: {file: log.csv, column: Triage, families: [exponential]}
          type: {file: log.csv, column: Type}
          care: {file: log.csv, column: Minutes, by: Type, families: [lognormal]}
          rehab: {summary: {mean: 7.4, sd: 8.6, n: 120}}
          callback: {summary: {successes: 12, trials: 30}}
          gap: {summary: {events: 304, exposure: 365}}
          ward: {summary: {counts: {rehab: 24, home: 13}}}
          no_show: {guess: {family: pert, low: 0.0, mode: 0.2, high: 0.9}}
        budget: 400
        executor: serial
        report: false
        """,
    )


def test_every_kind_works_beside_measured_inputs_in_the_advice_the_report_and_replay(ward, command, tmp_path):
    shown = command("analyze", ward, "report=true", "out=result")
    assert shown.status == 0, shown.err
    summary = macrorep.load("result").summary
    (row,) = summary["results"]
    assert width(row) > 3 * width(row["naive"])
    advice = {one["input"]: one for one in row["advice"]["inputs"]}
    assert set(advice) == set(summary["inputs"]) >= {"care[minor]", "care[trauma]", "type", "no_show"}
    assert (advice["callback"]["n"], advice["ward"]["n"], advice["no_show"]["n"]) == (30, 37, None)
    assert max(advice, key=lambda name: advice[name]["share"]) == "no_show"
    assert "no_show" in next(line for line in shown.out.splitlines() if line.startswith("To narrow"))
    page = (tmp_path / "result/report.html").read_text(encoding="utf-8")
    for title in ("The labels of type", "Histogram of care[trauma]", "The guess at no_show", "The rate of gap"):
        assert title in page
    (tmp_path / "log.csv").unlink()
    replayed = command("replay", "result", "method=auto", "draw=3")
    assert "(as stored)" in replayed.out and "'trauma'" in replayed.out


def test_a_study_s_own_config_gives_the_same_study(ward):
    first = macrorep.analyze(ward, budget=40, out="result")
    shutil.copy("result/config.yaml", "again.yaml")
    assert macrorep.analyze("again.yaml", out="result").results == first.results


def test_calibrate_imitates_every_kind(ward, command):
    result = macrorep.calibrate(ward, budget=60, macroreps=2, out="result")
    assert {(row["method"], row["macroreps"]) for row in result.results} == {("auto", 2), ("classical", 2)}
    said = " ".join(result.summary["notes"])
    assert "30 trials" in said and "304 events" in said and "median of its guess" in said
    assert "(as stored)" in command("replay", "result", "method=auto", "macrorep=1").out


@pytest.mark.parametrize(
    ("given", "method", "said"),
    [
        ({"guess": PERT}, "bootstrap", "a guess has none"),
        ({"guess": PERT}, "shrinkage", "inputs.x: it resamples data"),
        ({"summary": {"mean": 2, "sd": 1, "n": 30}}, "delta", "a summary has none"),
        ({"summary": {"events": 2, "exposure": 1}}, "edf_bootstrap", "a summary has none"),
        ({"summary": {"counts": {1: 4, 2: 9}}}, "shrinkage", "has labels"),
    ],
)
def test_a_method_that_cannot_use_an_input_says_so(given, method, said):
    result = macrorep.analyze(model="linear", inputs={"x": given}, methods=["bayes", method], draws=8, reps=2, **QUICK)
    assert [row["method"] for row in result.results] == ["bayes"]
    assert said in result.summary["no_estimate"][0]["error"]


def test_categorical_codes_give_no_route_that_does_not_exist(write):
    write("routes.txt", "\n".join(map(str, np.random.default_rng(3).permutation([1] * 14 + [2] * 4 + [7] * 12))))

    def route(inputs, rng):
        codes = inputs["route"].draw(1000)
        return {"to_1": np.mean(codes == 1), "none": np.mean(~np.isin(codes, (1, 2, 7)))}

    given = {"file": "routes.txt", "families": "categorical"}
    to_1, none = macrorep.analyze(model=route, inputs={"route": given}, **QUICK).results
    assert (none["lower"], none["upper"]) == (0, 0)
    assert_limits(to_1, stats.beta(14.5, 17).ppf([0.05, 0.95]))


def test_a_guess_is_one_value_for_each_draw():
    def stays(inputs, rng):
        assert np.ptp(inputs["mean_stay"].draw(3)) == 0
        return rng.exponential(inputs["mean_stay"].next(), 200).mean()

    guess = {"guess": {"family": "triangular", "low": 1, "mode": 3, "high": 11}}
    (row,) = macrorep.analyze(model=stays, inputs={"mean_stay": guess}, **QUICK).results
    assert_limits(row, stats.triang(0.2, 1, 10).ppf([0.05, 0.95]))


def test_each_group_has_its_own_values_and_one_can_be_replaced():
    table = {"Desk": [1, 2, 3] * 8, "Minutes": np.tile([1.0, 100.0, 50.0], 8) + np.random.default_rng(1).random(24)}

    def desks(inputs, rng):
        return {f"desk {label}": stream.draw(20).mean() for label, stream in inputs["care"].items()}

    care = {"data": table, "column": "Minutes", "by": "Desk"}
    inputs = {"care[3]": {"family": "constant", "value": 7}, "care": care}
    found = macrorep.analyze(model=desks, inputs=inputs, budget=80, **QUICK).results
    expected = {"desk 1": 1.5, "desk 2": 100.5, "desk 3": 7}
    assert {row["output"]: row["estimate"] for row in found} == pytest.approx(expected, abs=0.5)


def test_fit_shows_labels_and_groups(ward, command):
    labels = json.loads(command("fit", "log.csv", "column=Type", "report=false", "--json").out)
    assert sum(labels["counts"].values()) == 90 and set(labels["counts"]) == {"minor", "trauma"}
    groups = macrorep.fit("log.csv", column="Minutes", by="Type", families="lognormal", report=False).summary["inputs"]
    assert {name: fit["n"] for name, fit in groups.items()} == {f"Minutes[{k}]": n for k, n in labels["counts"].items()}
    assert "Minutes[trauma]: For " in command("fit", "log.csv", "column=Minutes", "by=Type", "report=false").out


def test_generated_data_in_an_analysis_are_said_to_be_made_up(command):
    given = "inputs.x={generate: {family: exponential, mean: 2}, n: 30, families: [exponential]}"
    assert "Warning: x: The data are made up" in command("analyze", "model=linear", given, "budget=40", *SERIAL).out


def test_a_frozen_scipy_distribution_is_a_known_input_that_replays(command):
    result = macrorep.analyze(model="linear", inputs={"x": stats.gamma(2, scale=3)}, budget=400, level=0.999, **QUICK)
    exact = macrorep.analyze(model="linear", inputs={"x": {"family": "constant", "value": 6}}, budget=40, **QUICK)
    assert result.summary["inputs"] == {}
    assert result.results[0]["lower"] < exact.results[0]["estimate"] < result.results[0]["upper"]
    assert "(as stored)" in command("replay", result.folder).out


@pytest.fixture
def maker(write):
    write(
        "make.py",
        """
        import numpy as np


        def walk(rng, n):
            noise = rng.standard_normal(n + 1)
            return 10 + noise[1:] + noise[:-1]


        def log(rng, n):
            kinds = rng.choice(["a", "b"], n, p=[0.25, 0.75])
            return {"Type": kinds, "Minutes": rng.exponential(np.where(kinds == "a", 8.0, 2.0))}


        def unseeded(rng, n):
            return np.random.default_rng().random(n)


        def stuck(rng, n):
            return np.random.default_rng(1).random(n)


        def broken(rng, n):
            return 1 / 0


        def products(inputs, rng):
            first = inputs["x"].next()
            return {"lag": (first - 10) * (inputs["x"].draw(1)[0] - 10)}


        def care(inputs, rng):
            return np.mean([inputs["care"][kind].next() for kind in inputs["type"].draw(50)])
        """,
    )
    rule = {"precision": None, "min_runs": 400}
    return {
        "truth": "simulate",
        "truth_rule": rule,
        "methods": ["bayes"],
        "macroreps": 2,
        "draws": 4,
        "reps": 2,
    } | QUICK


def test_the_truth_of_a_function_keeps_the_dependence_of_its_values(maker, command):
    given = {"generate": "make.py:walk", "n": 30, "families": ["normal"]}
    result = macrorep.run(model="make.py:products", inputs={"x": given}, **maker)
    assert abs(result.results[0]["truth"] - 1) < 4 * (5 / 400) ** 0.5
    assert "(as stored)" in command("replay", result.folder, "macrorep=1").out


def test_a_function_may_give_a_table_with_labels_and_groups(maker):
    made = {"generate": "make.py:log", "n": 80}
    care = made | {"column": "Minutes", "by": "Type", "families": ["exponential"]}
    maker["truth_rule"]["min_runs"] = 30
    result = macrorep.run(model="make.py:care", inputs={"type": made | {"column": "Type"}, "care": care}, **maker)
    variance = 0.25 * 2 * 64 + 0.75 * 2 * 4 - 3.5**2
    assert abs(result.results[0]["truth"] - 3.5) < 4 * (variance / 50 / 30) ** 0.5


def test_labels_and_summaries_can_be_generated_from_a_known_truth():
    inputs = {
        "route": {"generate": {"family": "categorical", "probabilities": {"a": 0.3, "b": 0.7}}, "n": 200},
        "x": {"generate": stats.gamma(4), "like": {"summary": {"mean": 1, "sd": 1, "n": 200}, "families": "gamma"}},
    }

    def share(inputs, rng):
        return np.mean((inputs["route"].draw(500) == "a") * inputs["x"].draw(500))

    (row,) = macrorep.run(model=share, inputs=inputs, truth=1.2, macroreps=4, budget=40, **QUICK).results
    assert abs(row["mean"] - 1.2) < 4 * 0.14 / 4**0.5


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("{summary: {mean: 2, sd: 1}}", "needs n"),
        ("{summary: {mean: 2, n: 9}}", "needs sd"),
        ("{summary: {mean: 2, sd: 0, n: 9}}", "family: constant"),
        ("{summary: {mean: 2, variance: 1, n: 9}}", "inputs.x.summary.variance does not belong"),
        ("{summary: {mean: -2, sd: 1, n: 9}, families: [gamma]}", "its mean is above 0"),
        ("{summary: {mean: 2, sd: 1, n: 9}, families: [beta]}", "cannot fit beta"),
        ("{summary: {mean: 2, sd: 1, n: 9}, resolution: 1}", "inputs.x.resolution has no effect beside summary"),
        ("{summary: {mean: 2, sd: 1, n: 9}, file: log.csv}", "inputs.x.file has no effect"),
        ("{summary: {mean: 2, sd: 1, n: 9}, positive: false}", "inputs.x.positive has no effect"),
        ("{file: log.csv, column: Type, unit: hours}", "leave out unit"),
        ("{summary: {successes: 31, trials: 30}}", "more than the 30 trials"),
        ("{summary: {successes: 0.4, trials: 30}}", "inputs.x.summary.successes"),
        ("{summary: {events: 3, exposure: 0}}", "inputs.x.summary.exposure"),
        ("{summary: {counts: {a: 0.4, b: 0.6}}}", "not its share"),
        ("{summary: {counts: {yes: 4, no: 6}}}", "put them in quotes"),
        ("{summary: 3}", "must be a mapping"),
        ("{guess: 4}", "how sure you are"),
        ("{guess: {family: constant, value: 4}}", "one value only"),
        ("{guess: {family: pert, low: 3, mode: 2, high: 5}}", "inputs.x.guess"),
        ("{guess: {family: uniform, low: 3, high: 5}, summary: {events: 1, exposure: 1}}", "both events and guess"),
        ("{family: categorical, probabilities: {a: 3, b: 4}}", "add up to 7"),
        ("{file: log.csv, column: Type, families: [gamma]}", "holds text"),
        ("{file: log.csv, column: Minutes, families: [categorical, gamma]}", "name it alone"),
        ("{file: log.csv, column: Type}", "holds labels"),
        ("{generate: 'make.py:unseeded', n: 9}", "other data for the same rng"),
        ("{generate: 'make.py:stuck', n: 9}", "the same data for any rng"),
        ("{generate: 'make.py:broken', n: 9}", "raised ZeroDivisionError"),
        ("{generate: 'make.py:walk'}", "needs the key n"),
        ("{generate: exponential, n: 9}", "file.py:function"),
    ],
)
def test_wrong_keys_are_refused_in_one_line(keys, said, ward, maker, write, command):
    ended = command("analyze", write("bad.yaml", f"model: linear\ninputs:\n  x: {keys}\n"), *SERIAL)
    assert ended.status and said in ended.err and len(ended.err.splitlines()) == 1, ended.err


def test_no_formula_is_applied_to_a_function(maker, command):
    ended = command("run", "model=linear", "inputs.x={generate: make.py:walk, n: 9}", *SERIAL)
    assert "set truth: simulate" in ended.err
