import re
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from macrorep import BadInput, analyze, calibrate, run

GUIDE = (Path(__file__).parents[2] / "docs/your-method.md").read_text(encoding="utf-8")
BOOTSTRAP = re.search(r"```python\n(.*?)```", GUIDE, re.DOTALL)[1]
MINE = ["methods=[mine,classical]", "method.mine.use=mine.py:interval", "macroreps=3", "executor=serial"]
DATA = np.random.default_rng(0).exponential(2.0, 40)


def mean_of_20(inputs, rng):
    return inputs["x"].draw(20).mean()


def analysed(function, **keys):
    keys = {"methods": ["mine", "classical"], "method": {"mine": {"use": function}}, "report": False} | keys
    inputs = {"x": {"data": DATA, "families": ["exponential"]}}
    return analyze(model=mean_of_20, inputs=inputs, executor="serial", **keys)


def test_the_guides_bootstrap_has_the_spread_that_theory_gives():
    scope = {}
    exec(BOOTSTRAP, scope)
    row = analysed(None, method={"mine": {"use": scope["interval"], "resamples": 400}}).results[0]
    sd = DATA.std() * np.sqrt(1 / 40 + 1 / 60)
    error_of_quantile = sd * np.sqrt(0.05 * 0.95 / 400) / stats.norm.pdf(1.645)
    assert row["runs"] == 1200
    assert row["estimate"] == pytest.approx(DATA.mean(), abs=4 * sd / 20)
    assert row["upper"] - row["lower"] == pytest.approx(2 * 1.645 * sd, abs=4 * np.sqrt(2) * error_of_quantile)


def test_it_may_simulate_a_scipy_distribution_and_ask_for_the_budget():
    def interval(data, simulate, rng, level, budget):
        y = simulate({"x": stats.uniform(10, 1)}, budget)["y"]
        return {"y": (y.mean(), y.min(), y.max())}

    row = analysed(interval, budget=200).results[0]
    assert row["estimate"] == pytest.approx(10.5, abs=4 * np.sqrt(1 / 12 / 20 / row["runs"]))


def test_an_edit_recomputes_that_method_alone_and_its_runs_replay(study, write, command):
    write("mine.py", BOOTSTRAP)
    before = run(study, *MINE)
    runs = before.runs.to_pandas()
    arm = runs.query("method == 'mine' and macrorep == 1").model.iloc[5]
    assert "as stored" in command("replay", before.folder, "macrorep=1", "method=mine", f"model={arm}", "rep=2").out

    write("mine.py", BOOTSTRAP.replace("resamples=40", "resamples=10"))
    after = run(study, *MINE)
    made = after.runs.to_pandas().groupby("method").size() - runs.groupby("method").size()
    assert after.folder == before.folder and made.to_dict() == {"classical": 0, "mine": 3 * 10 * 3 * 2}
    assert "method.mine has changed" in str(after)
    assert after.results == run(study, *MINE, out="new").results


def test_an_exception_is_reported_with_its_line_and_macroreplication(study, write):
    write(
        "mine.py",
        """
        def interval(data, simulate, rng, level):
            if data["x"].mean() > 2:
                return 1 / 0
            return {"level": (2, 1, 3)}
        """,
    )
    result = run(study, *MINE, macroreps=8)
    data = pd.read_parquet(f"{result.folder}/data")
    failing = sorted(data.macrorep[data["values"].map(np.mean) > 2])
    (reported,) = result.summary["no_estimate"]
    assert (reported["macrorep"], reported["macroreps"]) == (failing[0], len(failing))
    assert re.search(r"ZeroDivisionError.*mine.py, line 3", reported["error"])
    assert f"macroreplications, first in {failing[0]}: ZeroDivisionError" in str(result)


def unseeded(data, simulate, rng, level):
    simulate(data, 2)
    simulate({"x": np.random.default_rng().choice(data["x"], 40)}, 2)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (unseeded, "take all its random numbers from rng"),
        (lambda data, simulate, rng, level: [simulate(data, 30) for _ in range(9)], "more than the budget of"),
        (lambda data, simulate, rng, level: simulate({"z": [1]}, 2), "no input z"),
        (lambda data, simulate, rng, level: simulate({"x": [np.nan]}, 2), "finite numbers"),
        (lambda data, simulate, rng, level: simulate(data, 0.5), "whole number of reps"),
        (lambda data, simulate, rng, level: (1, 0, 2), "it returned tuple"),
        (lambda data, simulate, rng, level: {"y": (1, 2, 0)}, "lower <= upper"),
        (lambda data, simulate, rng, level: simulate(data, 2) and {"why": (1, 0, 2)}, "no output of the model"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_thread(function, said, until):
    threads = threading.active_count()
    (reported,) = analysed(function, budget=100).summary["no_estimate"]
    assert said in reported["error"]
    until(lambda: threading.active_count() <= threads)


def test_the_global_generators_are_seeded_for_it_and_kept_from_the_runs():
    def interval(data, simulate, rng, level):
        firsts = [simulate({"x": [np.random.random()]}, 1)["y"][0] for _ in range(5)]  # noqa: NPY002
        return {"y": (len(set(firsts)), 0, firsts[-1])}

    first, second = (analysed(interval, out=out).results[0] for out in "ab")
    assert first["estimate"] == 5 and first["upper"] == second["upper"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"mine": {"use": "mine.py"}}, "write mine.py:function"),
        ({"mine": {"use": "mine.py:interval", "resample": 3}}, "unexpected keyword argument 'resample'"),
        ({"bayes": {"use": "mine.py:interval"}}, "built-in method"),
    ],
)
def test_a_wrong_hook_up_is_refused_before_any_run(study, write, keys, said):
    write("mine.py", BOOTSTRAP)
    with pytest.raises(BadInput, match=said):
        run(study, method=keys)
    assert not Path("outputs").exists()


def test_calibrate_takes_it(write):
    write("mine.py", BOOTSTRAP)
    inputs = {"x": {"data": DATA, "families": ["exponential"]}}
    result = calibrate(*MINE, model=mean_of_20, inputs=inputs, draws=4, reps=2, report=False)
    assert {row["macroreps"] for row in result.results if row["method"] == "mine"} == {3}
