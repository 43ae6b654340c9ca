"""Adding runs to a stored analysis, by hand or with `precision`, and how its limits are printed."""

import pytest

import macrorep
from pipeline.presentation import intervals
from pipeline.presentation.report import formats
from sim.streams import generator

INPUTS = {"x": {"data": generator(0, "precision").exponential(2, 60).tolist(), "families": ["exponential"]}}
LIMITS = ("estimate", "lower", "upper", "lower_se", "upper_se", "runs")


def noisy(inputs, rng):
    return {"y": inputs["x"].next() + rng.normal(0, 1.5)}


def with_pure_noise(inputs, rng):
    return noisy(inputs, rng) | {"noise": rng.normal(5, 1)}


def analyze(model=noisy, inputs=INPUTS, **keys):
    return macrorep.analyze(model=model, inputs=inputs, executor="serial", report=False, **keys)


def runs(result):
    return {(row["method"], row["model"], row["draw"], row["rep"]): row["y"] for row in result.runs.to_pylist()}


def relative_error(row):
    return max(row["lower_se"], row["upper_se"]) / (row["upper"] - row["lower"])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"budget": 100}, {"budget": 400}),
        ({"draws": 20, "reps": 2}, {"draws": 50, "reps": 2}),
        ({"draws": 20, "reps": 2}, {"draws": 20, "reps": 5}),
        ({"draws": 20, "reps": 2}, {"draws": 20, "reps": 2, "precision": 0.1}),
    ],
)
def test_more_runs_join_the_stored_ones_and_give_a_fresh_studys_numbers(before, after):
    first = analyze(**before)
    stored = runs(first)
    extended, fresh = analyze(**after), analyze(**after, out="fresh")
    assert extended.folder == first.folder
    assert stored.items() < runs(extended).items() == runs(fresh).items()
    assert [extended.results[0][key] for key in LIMITS] == [fresh.results[0][key] for key in LIMITS]


def test_precision_adds_runs_until_it_is_met():
    rough, fine = (analyze(draws=20, reps=2, precision=precision) for precision in (0.12, 0.04))
    assert relative_error(rough.results[0]) <= 0.12 and relative_error(fine.results[0]) <= 0.04
    assert 40 < rough.results[0]["runs"] < fine.results[0]["runs"]
    assert not fine.warnings


def test_a_budget_caps_precision_and_the_shortfall_is_told():
    found = analyze(budget=200, precision=0.01)
    assert len(runs(found)) <= 200
    assert "above precision=0.01" in found.warnings[0]


def test_an_output_that_no_data_bear_on_does_not_run_for_ever():
    found = analyze(with_pure_noise, precision=0.03)
    assert relative_error(found.results[0]) <= 0.03 and found.results[0]["runs"] <= 20_000
    assert [warning.split(":")[0] for warning in found.warnings] == ["noise"]


def test_precision_with_known_inputs_says_that_it_has_no_effect():
    found = analyze(inputs={"x": {"family": "exponential", "mean": 2}}, budget=100, precision=0.05)
    assert "precision has no effect" in found.warnings[0]


@pytest.mark.parametrize(
    ("limits", "errors", "expected"),
    [
        ((5.4321, 17.654), (0.13, 1.4), ("5.4", "18")),
        ((5.4321, 17.654), (0.001, 0.3), ("5.4", "17.7")),
        ((5.4321, 7.654), (0.12, 30), ("5.4", "7.7")),
        ((5.4321, 7.654), (None, None), ("5.43", "7.65")),
        ((23456.7, 28765.4), (45, 160), ("23,460", "28,800")),
        ((-0.004, 1.234), (0.02, 0.02), ("0.00", "1.23")),
    ],
)
def test_a_limit_is_rounded_to_its_simulation_error(limits, errors, expected):
    shown = intervals.rounding(dict(zip(("lower", "upper", "lower_se", "upper_se"), limits + errors, strict=True)))
    assert tuple(map(shown, limits)) == expected


def test_the_table_prints_rounded_limits_and_exports_whole_ones():
    (row,) = analyze(budget=60).results
    table = intervals.tables([row], "")[0]
    printed = dict(zip(table.header, table.cells()[0], strict=True))
    assert f"{printed['lower']} to {printed['upper']} " in intervals.sentence(row, 0.9)
    assert float(printed["upper SE"]) == pytest.approx(row["upper_se"], rel=0.05)
    assert repr(row["upper"]) in formats.as_csv(table)
