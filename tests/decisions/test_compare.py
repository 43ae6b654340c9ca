"""Comparisons from the call to the summary, against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import macrorep

QUIET = {"executor": "serial", "report": False}
VALUES = np.random.default_rng(0).normal(10.0, 2.0, 40)
OTHERS = np.random.default_rng(1).normal(9.5, 2.0, 25)
NORMAL = {"x": {"data": VALUES, "families": ["normal"]}}
TWO = {"today": {}, "more": {"params": {"slope": 1.5}}}
MODEL = """
import os

import numpy as np


def queue(inputs, rng, speed=1.0):
    with open(os.environ["CALLS"], "a") as calls:
        calls.write(f"{speed}\\n")
    path = np.cumsum(inputs["service"].draw(100) / speed - inputs["gap"].draw(100))
    return {"wait": np.mean(path - np.minimum(np.minimum.accumulate(path), 0))}
"""


def line(inputs, rng, slope=1.0, shift=0.0, unused=0):
    return {"y": slope * inputs["x"].draw(50).mean() + shift + rng.normal(0.0, 0.3)}


def compare(scenarios=TWO, **keys):
    return macrorep.compare({"model": line, "inputs": NORMAL, "budget": 400, **QUIET}, scenarios=scenarios, **keys)


def posterior(values):
    """Of the mean of normal data."""
    return stats.t(len(values) - 1, values.mean(), stats.sem(values))


def assert_matches(row, lower, upper):
    """Within three simulation errors, and the 5% by which resampling the data differs from the normal posterior."""
    for limit, exact in (("lower", lower), ("upper", upper)):
        assert row[limit] == pytest.approx(exact, abs=3 * row[f"{limit}_se"] + 0.05 * (upper - lower))


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Writes the study of a queue, and gives the speeds of the runs made since the last look."""
    rng, log = np.random.default_rng(2), tmp_path / "calls.log"
    np.savetxt("gap.txt", rng.exponential(1.4, 60))
    np.savetxt("service.txt", rng.exponential(0.9, 40))
    np.savetxt("trial.txt", rng.exponential(0.7, 30))
    Path("model.py").write_text(MODEL)
    Path("study.yaml").write_text(
        "model: model.py:queue\ninputs: {gap: gap.txt, service: service.txt}\n"
        "budget: 200\nexecutor: serial\nreport: false\n"
    )
    monkeypatch.setenv("CALLS", str(log))

    def calls():
        speeds = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return speeds

    return calls


@pytest.mark.parametrize("method", ["auto", "bayes", "bma", "bootstrap", "classical"])
def test_identical_scenarios_differ_by_exactly_0(method):
    same = {"today": {}, "again": {}, "spelt out": {"params": {"slope": 1.0}, "inputs": {"x": {"scale": 1}}}}
    summary = compare(same, methods=method, budget=100, goal={"minimize": "y"}).summary
    assert [(row["estimate"], row["lower"], row["upper"]) for row in summary["comparisons"]] == [(0, 0, 0)] * 2
    assert [row["probability"] for row in summary["best"]] == pytest.approx([1 / 3] * 3)
    assert all(row["plausible"] for row in summary["best"])


def test_a_linear_model_matches_its_closed_form():
    mean, slope = posterior(VALUES), 1.5
    shift = -(slope - 1) * mean.ppf(0.7)
    scenarios = {
        "today": {},
        "steeper": {"params": {"slope": slope, "shift": shift}},
        "scaled": {"inputs": {"x": {"scale": 1.1}}},
        "known": {"inputs": {"x": {"family": "normal", "mu": 12.0, "sigma": 2.0}}},
    }
    limit = float(mean.ppf(0.8))
    summary = compare(scenarios, budget=1000, goal={"minimize": "y"}, targets={"y": {"below": limit}}).summary
    steeper, scaled, known = summary["comparisons"]
    low, high = mean.interval(0.9)
    assert_matches(steeper, (slope - 1) * low + shift, (slope - 1) * high + shift)
    assert_matches(scaled, 0.1 * low, 0.1 * high)
    assert_matches(known, 12 - high, 12 - low)
    assert {row["baseline"] for row in summary["comparisons"]} == {"today"}
    # A probability rests on some 2,000 values, and on the 5% above.
    assert [row["probability_lower"] for row in summary["comparisons"]] == pytest.approx([0.7, 0, 0], abs=0.05)
    assert summary["results"][0]["probability_met"] == pytest.approx(0.8, abs=0.05)
    assert [(row["scenario"], row["plausible"]) for row in summary["best"]] == [
        ("steeper", True),
        ("today", True),
        ("scaled", False),
        ("known", False),
    ]
    assert summary["best"][0]["probability"] == pytest.approx(steeper["probability_lower"], abs=0.01)


def test_other_data_bring_their_own_uncertainty():
    trial = {"today": {}, "trial": {"inputs": {"x": {"data": OTHERS, "families": ["normal"]}}}}
    summary = compare(trial, budget=1000).summary
    exact = posterior(OTHERS).rvs(100_000, random_state=0) - posterior(VALUES).rvs(100_000, random_state=1)
    assert_matches(summary["comparisons"][0], *np.quantile(exact, [0.05, 0.95]))
    share = stats.sem(OTHERS) ** 2 / (stats.sem(OTHERS) ** 2 + stats.sem(VALUES) ** 2)
    advised = {row["input"]: row for row in summary["decision"]["advice"]["inputs"]}["x@trial"]
    assert advised["share"] == pytest.approx(share, abs=3 * advised["share_se"])


@pytest.mark.parametrize(("way", "sign"), [("minimize", 1), ("maximize", -1)])
def test_a_scenario_that_another_surely_beats_is_ruled_out_whichever_leads(way, sign):
    trial = {"x": {"data": OTHERS + (0.2 if way == "minimize" else 0.9), "families": ["normal"]}}
    scenarios = {"today": {}, "better": {"params": {"shift": -sign * 0.02}}, "trial": {"inputs": trial}}
    best = {row["scenario"]: row for row in compare(scenarios, goal={way: "y"}).summary["best"]}
    assert {name: row["plausible"] for name, row in best.items()} == {"today": False, "better": True, "trial": True}
    assert sum(row["probability"] for row in best.values()) == pytest.approx(1)


def test_advice_is_about_the_input_that_moves_the_difference():
    def two(inputs, rng, slope=1.0):
        return 10 * inputs["shared"].draw(50).mean() + slope * inputs["x"].draw(50).mean()

    result = compare(model=two, inputs={"shared": OTHERS}, plan={"spend": 120})
    assert "collect more data on x" in repr(result)
    plan = result.summary["plan"]
    assert {row["input"]: row["more"] for row in plan["inputs"]} == {"x": 120, "shared": 0}
    # Four times the data halve the length.
    assert plan["length"] == pytest.approx(plan["length_now"] / 2, rel=0.1)


def test_more_runs_are_advised_when_pairing_cannot_remove_the_noise():
    def noisy(inputs, rng, slope=1.0):
        return inputs["x"].draw(50).mean() + 100 * rng.normal(size=2)[int(slope > 1)]

    assert "To settle the choice between more and today, make more runs" in repr(compare(model=noisy))


def test_an_analysis_has_targets_and_a_plan():
    mean = posterior(VALUES)
    between = {"above": float(mean.ppf(0.2)), "below": float(mean.ppf(0.9))}
    length = float(np.diff(mean.interval(0.9))[0]) / 2
    result = macrorep.analyze(model=line, inputs=NORMAL, targets={"y": between}, plan={"length": length}, **QUIET)
    assert result.results[0]["probability_met"] == pytest.approx(0.7, abs=0.05)
    assert result.summary["plan"]["inputs"][0]["more"] == pytest.approx(3 * len(VALUES), rel=0.3)
    assert "No data can shorten" in repr(macrorep.analyze(model=line, inputs=NORMAL, plan={"length": 1e-4}, **QUIET))


def test_a_change_that_no_run_feels_is_a_warning():
    result = compare({"today": {}, "idle": {"params": {"unused": 1}}})
    assert any(warning.startswith("No run under idle differs from today") for warning in result.warnings)


def test_a_wait_falls_with_every_small_gain_in_speed(calls, command):
    ended = command("compare", "study.yaml", "params.speed=1.0,1.02,1.04,1.06", "goal.minimize=wait", "--json")
    assert ended.status == 0, ended.err
    summary = json.loads(ended.out)
    assert np.all(np.diff([row["estimate"] for row in summary["results"]]) < 0)
    assert np.all(np.diff([0, *(row["upper"] for row in summary["comparisons"])]) < 0)
    assert [row["scenario"] for row in summary["best"] if row["plausible"]] == ["speed=1.06"]


@pytest.mark.parametrize(
    "added", [{"params": {"speed": 2.0}}, {"params": {"speed": 2.0}, "inputs": {"service": "trial.txt"}}]
)
def test_a_scenario_added_later_reuses_the_others_runs(added, calls):
    scenarios = {"today": {}, "faster": {"params": {"speed": 1.1}}}
    first = macrorep.compare("study.yaml", scenarios=scenarios)
    before, made = first.summary, calls()
    # A model's checks make a few runs of their own.
    assert made.count("1.1") == pytest.approx(200, abs=5)
    second = macrorep.compare("study.yaml", scenarios=scenarios | {"added": added})
    made = calls()
    assert second.folder == first.folder
    assert made.count("2.0") == pytest.approx(200, abs=5)
    assert len(made) - made.count("2.0") <= 5
    assert second.summary["comparisons"][0] == before["comparisons"][0]


def test_an_edited_scenario_does_not_take_its_old_runs():
    compare()
    edited = {"today": {}, "more": {"params": {"slope": 2.0}}}
    assert compare(edited).summary["comparisons"] == compare(edited, out="fresh").summary["comparisons"]


@pytest.mark.parametrize("method", ["auto", "bayes", "bootstrap", "edf_split"])
def test_common_random_numbers_pair_the_jobs_of_a_sweep(method):
    keys = {"model": line, "inputs": NORMAL, "methods": method, "budget": 100, "common_random_numbers": True}
    first, second = macrorep.analyze(keys, sweep={"params.shift": [0.0, 0.001]}, **QUIET).jobs
    assert second.runs["y"].to_numpy() - first.runs["y"].to_numpy() == pytest.approx(0.001)


def test_a_sweep_says_when_it_cannot_pair():
    keys = {"model": line, "inputs": NORMAL, "budget": 100, "common_random_numbers": True}
    assert "cannot pair" in macrorep.analyze(keys, sweep={"seed": [1, 2]}, **QUIET).warnings[0]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "two or more scenarios"),
        (["scenarios={lonely:{}}"], "only lonely"),
        (["params.sped=1,2"], "params.sped; did you mean speed?"),
        (["scenarios={a:{},b:{params:{sped:2}}}"], "params.sped; did you mean speed?"),
        (["scenarios={a:{},b:{speed:2}}"], "scenarios.b.speed"),
        (["scenarios={a:{},b:{inputs:{servce:{scale:2}}}}"], "no input servce; did you mean service?"),
        (["scenarios={a:{},b:{inputs:{service:{scale:0}}}}"], "scale must be greater than 0"),
        (["params.speed=1,2", "goal={minimize:wait,maximize:wait}"], "give one of minimize and maximize"),
        (["params.speed=1,2", "targets.wait={above:3,below:2}"], "nothing is both above 3 and below 2"),
        (["params.speed=1,2", "plan={spend:5,costs:{gaps:1}}"], "plan.costs names gaps"),
    ],
)
def test_a_wrong_key_is_refused_by_name_before_any_run(words, said, calls, command):
    ended = command("compare", "study.yaml", *words)
    assert ended.status == 2
    assert said in ended.err
    assert calls() == []
    assert not Path("outputs").exists()


@pytest.mark.parametrize("word", ["goal.minimize=wiat", "targets.wiat.below=3"])
def test_an_unknown_output_is_refused_as_soon_as_the_model_has_named_its_own(word, calls, command):
    ended = command("compare", "study.yaml", "params.speed=1,2", word)
    assert ended.status == 2
    assert "names wiat" in ended.err
    assert "did you mean wait?" in ended.err
    assert len(calls()) <= 2
    assert not list(Path().glob("outputs/*/runs/*"))


def test_each_scenarios_runs_replay_without_its_files(calls, command):
    scenarios = {
        "today": {},
        "a;b (x)": {"params": {"speed": 1.1}, "inputs": {"gap": {"scale": 2}}},
        "trial": {"inputs": {"service": {"file": "trial.txt", "scale": 1.1}}},
    }
    folder = macrorep.compare("study.yaml", scenarios=scenarios).folder
    Path("trial.txt").unlink()
    ends = [command("replay", folder, "method=auto", f"scenario={name}").out.splitlines()[-1] for name in scenarios]
    assert len(set(ends)) == 3
    assert all(end.endswith("(as stored)") for end in ends)


def test_the_failures_of_a_scenario_go_when_it_is_mended():
    def fragile(inputs, rng, slope=1.0):
        if slope == 2 and rng.random() < 0.1:
            raise ValueError("too steep")
        return slope * inputs["x"].next()

    def with_slope(slope):
        return compare({"today": {}, "more": {"params": {"slope": slope}}}, model=fragile, on_error="record")

    first = with_slope(2)
    assert [row["failed_runs"] > 0 for row in first.results] == [False, True]
    assert first.summary["failed_runs"] > 0
    mended = with_slope(3)
    assert (mended.folder, mended.summary["failed_runs"]) == (first.folder, 0)


def test_run_measures_differences_against_their_truth():
    result = macrorep.run(
        model="newsvendor",
        inputs={"demand": {"generate": {"family": "exponential", "mean": 1.0}, "n": 100}},
        scenarios={f"stock {stock}": {"params": {"stock": stock}} for stock in (0.2, 1.4, 5.0)},
        goal={"minimize": "cost"},
        macroreps=4,
        budget=100,
        **QUIET,
    )
    costs = {stock: stock - 1 + 4 * np.exp(-stock) for stock in (0.2, 1.4, 5.0)}
    rows = [row for row in result.estimates.to_pylist() if row["baseline"]]
    for row, stock in zip(result.summary["comparisons"], (1.4, 5.0), strict=True):
        truth = costs[stock] - costs[0.2]
        held = [one["lower"] <= truth <= one["upper"] for one in rows if one["scenario"] == row["scenario"]]
        assert (row["truth"], row["coverage"]) == pytest.approx((truth, np.mean(held)))
    (selection,) = result.summary["selection"]
    assert (selection["coverage"], selection["chosen"], selection["size"]) == (1, 1, 1)
