import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.dataset as ds
import pytest
import yaml
from scipy import stats

import macrorep
import pipeline
from macrorep import analyze, fit, load, run

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = ["executor=serial", "report=false"]
DATA = np.random.default_rng(0).gamma(2.0, 1.5, 60)


def test_the_public_names_are_the_documented_ones():
    documented = (EXAMPLES.parent / "docs" / "api.md").read_text()
    assert pipeline.__all__ == ["analyze", "fit", "load", "run"]
    result = fit(DATA, report=False)
    for name in [*macrorep.__all__, *(name for name in dir(result) if not name.startswith("_"))]:
        assert f"`{name}" in documented


def test_the_summary_follows_from_the_stored_runs(study):
    folder = Path(run(study, *QUICK).folder)
    runs = ds.dataset(folder / "runs").to_table().to_pandas()
    assert list(runs) == ["macrorep", "method", "model", "draw", "rep", "output", "y", "sums"]
    y = runs.query("method == 'classical' and output == 'level'").groupby("macrorep").y
    half = stats.t.ppf(0.95, 2) * y.sem()
    estimates = pd.read_parquet(folder / "estimates.parquet").query("method == 'classical' and output == 'level'")
    assert estimates.lower.tolist() == pytest.approx((y.mean() - half).tolist())
    row = json.loads((folder / "summary.json").read_text())["results"][2]
    squares = (y.mean() - 2) ** 2
    expected = {"macroreps": 12, "risk": squares.mean(), "risk_se": squares.sem(), "length": 2 * half.mean()}
    expected |= {"coverage": ((y.mean() - 2).abs() <= half).mean(), "length_cv": half.std() / half.mean()}
    assert {key: row[key] for key in expected} == pytest.approx(expected)
    assert len(pd.read_parquet(folder / "draws").query("method == 'bayes'")) == 12 * 8
    assert [len(values) for values in pd.read_parquet(folder / "data")["values"]] == [30] * 12


def test_runs_are_independent_unless_common_random_numbers_are_asked_for(study):
    def noise(**keys):
        runs = run(study, *QUICK, sweep={"params.scale": [1, 2]}, **keys).runs.to_pandas()
        return runs[runs.output == "noise"].y

    assert noise().is_unique
    assert noise(common_random_numbers=True).nunique() == 12 * 3


def test_a_model_on_the_global_generators_is_reproducible_and_leaves_them_alone():
    def simulate(inputs, rng):
        return random.random() + np.random.rand()  # noqa: NPY002

    random.seed(5)
    state = random.getstate()
    first, second = (analyze(*QUICK, model=simulate, draws=5, out=out).runs for out in ("a", "b"))
    assert random.getstate() == state
    assert first.equals(second)
    assert len(set(first["y"].to_pylist())) == 50


def test_a_function_defined_again_is_the_same_study_unless_it_changed():
    def folder(source):
        cell = {}
        exec(source, cell)
        return analyze(*QUICK, model=cell["simulate"], inputs={"x": DATA}, draws=4, methods=["bayes"]).folder

    source = "K = 2\ndef simulate(inputs, rng):\n    return K * inputs['x'].next()\n"
    assert folder(source) == folder("\n\n" + source) != folder(source.replace("2", "3"))


def test_unstable_true_parameters_are_drawn_again_and_counted():
    keys = {"methods": ["classical"], "reps": 2, "params": {"customers": 5, "warmup": 0}, "macroreps": 300}
    result = run("experiment=mm1", "phi=90", *QUICK, **keys)
    unstable = stats.f.sf(100 / 90, 100, 100)
    redraws = result.summary["redraws"]
    assert stats.binomtest(redraws, 300 + redraws, unstable).pvalue > 0.001
    assert np.isfinite(result.estimates["truth"].to_numpy()).all()
    assert "unstable" in repr(result)


def test_a_truth_can_be_a_function_of_the_true_inputs(study, write):
    write("truth.py", "def exact(inputs, scale):\n    return {'level': scale * inputs['x'].mean}\n")
    rows = run(study, *QUICK, "truth=truth.py:exact", "params.scale=3").results
    assert [row["truth"] for row in rows[:2]] == [6, None]


def test_a_fixed_truth_is_not_worked_out_again_for_each_macroreplication(study, write, tmp_path):
    log = tmp_path / "calls.txt"
    write("truth.py", f"def exact(inputs):\n    open({str(log)!r}, 'a').write('.')\n    return {{'level': 2}}\n")
    rows = run(study, *QUICK, "truth=truth.py:exact", "macroreps=12").results
    assert rows[0]["truth"] == 2
    assert len(log.read_text()) < 12


def test_a_simulated_truth_meets_its_precision_and_is_reused(study, write):
    write("one.py", "def simulate(inputs, rng):\n    return inputs['x'].draw(20).mean()\n")
    keys = [study, *QUICK, "model=one.py:simulate", "truth=simulate", "truth_rule.precision=0.01", "macroreps=2"]
    sweep = run(*keys, sweep={"inputs.x.n": [20, 40]})
    (folder,) = Path("outputs").glob("truth-*")
    (found,) = load(folder).results
    assert found["upper"] / found["estimate"] - 1 == pytest.approx(0.01, rel=0.05)
    assert {row["truth"] for row in sweep.results} == {found["estimate"]}
    assert found["estimate"] == pytest.approx(2, abs=4 * 2 / np.sqrt(20 * found["details"]["runs_used"]))
    shards = set((folder / "runs").iterdir())
    run(*keys, "inputs.x.n=50")
    assert set(Path("outputs").glob("truth-*/runs/*")) == shards


def test_a_sweep_prints_one_table_and_shares_its_jobs_with_single_runs(command):
    words = ["experiment=mm1", *QUICK, "macroreps=2", "draws=4", "methods=[bayes]", "params.customers=100"]
    ended = command("run", "-m", *words, "phi=10,50")
    assert [line.split()[:2] for line in ended.out.splitlines() if "time_in_system  " in line][:2] == [
        ["10", "bayes"],
        ["50", "bayes"],
    ]
    sweep = load(ended.out.split("Results: ")[1].strip())
    assert run(*words, "phi=50").folder == sweep.jobs[1].folder
    assert command("run", *words, "phi=10,50", "out=own", "-m").status == 0
    assert load("own/phi-50").runs.equals(sweep.jobs[1].runs)
    assert load("own").results == sweep.results


def test_cfg_prints_the_resolved_settings_and_runs_nothing(command):
    config = yaml.safe_load(command("run", "experiment=mm1", "phi=30", "--cfg", "job").out)
    assert (config["phi"], config["macroreps"], config["method"]["gibbs"]["iterations"]) == (30, 500, 50000)
    assert config["inputs"]["interarrival"]["generate"]["rate"]["scale"] == 30
    assert not Path("outputs").exists()


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/study.yaml")))
def test_an_example_gives_an_interval_its_weights_variances_and_advice(command, example):
    ended = command("analyze", EXAMPLES / example / "study.yaml", *QUICK, "draws=30", "reps=2", "out=out")
    assert ended.status == 0, ended.err
    for word in ("interval", "probability", "parameter", "stochastic", "naive", "share"):
        assert word in ended.out
    for row in load("out").results:
        assert row["method"] == "auto"
        assert row["lower"] <= row["estimate"] <= row["upper"]
        assert row["naive"]["lower"] <= row["naive"]["upper"]
        assert min(row["variance"].values()) >= 0


def test_an_analysis_keeps_to_its_budget():
    result = analyze(*QUICK, model="linear", inputs={"x": DATA}, budget=500)
    assert 450 < len(result.runs) <= 500


def test_replay_needs_no_data_file_and_finds_an_earlier_methods_run(command, write):
    data = write("x.txt", "\n".join(map(str, DATA)))
    words = ["analyze", "model=linear", "inputs.x=x.txt", *QUICK, "draws=12", "reps=2", "out=out"]
    assert command(*words, "methods=[bootstrap]").status == 0
    assert command(*words, "methods=[bma]", "method.bma.allocation=optimal").status == 0
    data.unlink()
    for run_ in load("out").runs.to_pylist()[::5]:
        keys = [f"{key}={run_[key]}" for key in ("method", "model", "draw", "rep")]
        assert command("replay", "out", *keys).out.endswith(f"y = {run_['y']!r} (as stored)\n")
    assert "model=" in command("replay", "out", "method=bma").err
    assert command("replay", "out", "method=bootstrap", "draw=12").status == 2


def test_replay_says_how_to_get_a_lost_config_back(study, command):
    keys = [study, *QUICK, "macroreps=1", "out=out"]
    run(*keys)
    Path("out/config.yaml").unlink()
    ended = command("replay", "out", "method=bayes")
    assert ended.status == 2
    assert "run the study again" in ended.err
    run(*keys)
    assert "as stored" in command("replay", "out", "method=bayes").out


def test_fit_gives_the_same_for_a_file_an_array_and_a_frame(command, write):
    write("log.csv", "Id,Wait\n" + "\n".join(f"{i},{x!r}" for i, x in enumerate(DATA.tolist())))
    found = json.loads(command("fit", "log.csv", "column=Wait", "report=false", "--json").out)
    assert (found["n"], found["mean"]) == (60, pytest.approx(DATA.mean()))
    assert sum(one["probability"] for one in found["candidates"]) == pytest.approx(1)
    frame = pd.DataFrame({"Id": range(60), "Wait": DATA})
    assert fit(DATA, report=False).results == fit(frame, column="Wait", report=False).results == found["candidates"]


def test_a_fit_is_named_after_its_series_or_column():
    frame, keys = pd.DataFrame({"name": ["Ann", "Bo"] * 30, "Wait": DATA}), {"families": "gamma", "report": False}
    assert fit(frame, column="Wait", **keys).summary["name"] == "data, Wait"
    assert fit(frame["Wait"], column=None, **keys).summary["name"] == "Wait"


def test_calibrate_states_its_cost_and_shows_what_the_naive_interval_covers(command, write):
    write("x.txt", "\n".join(map(str, DATA)))
    words = ["calibrate", "model=linear", "inputs.x={file: x.txt, families: [gamma]}", "methods=[bayes]", *QUICK]
    words += ["draws=39", "reps=2", "out=out"]
    assert command(*words, "--cost").out.startswith("Expected cost: 9,280 runs")
    assert not Path("out").exists()
    assert command(*words).out.startswith("Expected cost")
    bayes, naive = load("out").results
    assert bayes["runs"] + naive["runs"] == 100 * (78 + 7)
    assert bayes["truth"] == pytest.approx(DATA.mean(), abs=4 * DATA.std() / np.sqrt(100 * 780))
    assert naive["coverage"] + 4 * naive["coverage_se"] < 0.9 < bayes["coverage"] + 4 * bayes["coverage_se"]


@pytest.mark.parametrize(("loads", "adequate"), [("0.1,0.3,0.5,0.7,0.9", False), ("0.48,0.49,0.5,0.51,0.52", True)])
def test_a_line_fits_the_queue_over_a_narrow_range_of_load_only(command, loads, adequate):
    inputs = ["inputs.interarrival={family: exponential, rate: 1}", "inputs.service={family: exponential, mean: 1}"]
    words = ["-m", "model=queue", *inputs, f"inputs.interarrival.rate={loads}", "draws=3", *QUICK, "out=sweep"]
    assert command("analyze", *words).status == 0
    found = json.loads(command("metamodel", "sweep", "alpha=0.01", "--json").out)
    assert (found["adequate"], found["factors"]) == (adequate, ["inputs.interarrival.rate"])
    if adequate:
        slope = found["coefficients"]["inputs.interarrival.rate"]
        assert slope == pytest.approx(1 / 0.5**2, abs=4 * found["standard_errors"]["inputs.interarrival.rate"])
    assert "saturated" in command("metamodel", "sweep", "degree=4").err


def test_a_metamodel_takes_no_runs_of_scenarios(command):
    def line(inputs, rng, x=0, shift=0):
        return x + shift + rng.normal()

    keys = {"model": line, "methods": ["classical"], "reps": 10, "sweep": {"params.x": [1, 2, 3]}}
    sweep = analyze(*QUICK, **keys)
    alone = json.loads(command("metamodel", sweep.folder, "--json").out)
    compared = macrorep.compare(*QUICK, scenarios={"today": {}, "far": {"params": {"shift": 100}}}, **keys)
    refused = command("metamodel", compared.folder)
    assert refused.status == 2
    assert "compares scenarios" in refused.err
    assert analyze(*QUICK, **keys).jobs[0].folder == compared.jobs[0].folder
    assert json.loads(command("metamodel", sweep.folder, "--json").out) == alone


def test_a_metamodel_takes_no_runs_of_a_method_before_its_edit(command, write):
    def line(inputs, rng, x=0):
        return x + inputs["level"].next() + rng.normal()

    inputs = {"level": {"data": [1.0, 2.0, 4.0], "families": ["exponential"]}}
    keys = {"model": line, "inputs": inputs, "methods": ["mine"], "method": {"mine": {"use": "mine.py:interval"}}}
    for level in (100, 0):
        runs = f"simulate({{'level': [{level}.0]}}, 50)['y']"
        write("mine.py", f"def interval(data, simulate, rng, level):\n    return {{'y': ({runs}.mean(), -999, 999)}}")
        sweep = analyze(*QUICK, sweep={"params.x": [1, 2, 3]}, **keys)
    assert max(sweep.runs["y"].to_pylist()) > 90
    points = json.loads(command("metamodel", sweep.folder, "--json").out)["points"]
    assert [point["mean"] for point in points] == pytest.approx([1, 2, 3], abs=4 / 50**0.5)


def test_an_overloaded_link_gives_a_warning_and_a_finite_run():
    params = {"duration": 1.0, "routes": {"gap": [1, 2]}}
    inputs = {"gap": {"family": "exponential", "rate": 900}, "length": {"family": "exponential", "mean": 300}}
    result = analyze(*QUICK, model="network", params=params, inputs=inputs, draws=2)
    assert "link 1-2 is overloaded" in repr(result)
    assert 0 < result.results[0]["upper"] < 1
