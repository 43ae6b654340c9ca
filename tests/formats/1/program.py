"""A program written against the first release's API. It must run unchanged on every later one."""

import numpy as np

import pipeline
from pipeline import analyze, fit, load, run

assert set(pipeline.__all__) >= {"analyze", "fit", "load", "run"}
times = np.random.default_rng(1).gamma(2.0, 3.0, 40)
quick = {"executor": "serial", "report": False}


def simulate(inputs, rng, tasks=5, seed="mine"):
    assert seed == "yours"
    return {"longest": inputs["duration"].draw(tasks).max(), "first": inputs["duration"].next() + rng.normal()}


fitted = fit(times, families=["gamma", "exponential"], report=False)
assert [row["family"] for row in fitted.results] == ["gamma", "exponential"]
assert fitted.summary["n"] == 40 and {"warnings", "notes", "adequate", "failed"} <= set(fitted.summary)

study = {"model": simulate, "params": {"tasks": 2, "seed": "yours"}, "inputs": {"duration": times}}
result = analyze(study, "params.tasks=8", "methods=[auto,bayes]", draws=20, reps=3, **quick)
assert result.folder in str(result) and result.jobs == []
again = load(result.folder)
assert again.summary == result.summary and again.results == result.results
for row in again.results:
    assert row["lower"] < row["estimate"] < row["upper"] and row["naive"]["lower"] < row["naive"]["upper"]
    assert set(row["variance"]) == {"model", "parameter", "stochastic"}
    assert {"method", "output", "target", "runs", "failed_runs", "no_estimate", "details", "advice"} <= set(row)
assert again.runs.column_names == ["macrorep", "method", "model", "draw", "rep", "output", "y"]
assert {"macrorep", "method", "output", "estimate", "lower", "upper", "truth"} <= set(again.estimates.column_names)
print(*(row[key] for row in again.results if row["method"] == "bayes" for key in ("lower", "upper")))

# A study's own variables may have names that later releases use as keys.
swept = run(
    model=simulate,
    params={"tasks": "${precision}", "seed": "yours"},
    inputs={"duration": {"generate": {"family": "exponential", "mean": 2}, "n": 20, "families": ["exponential"]}},
    truth={"longest": 3.0, "first": 2.0},
    methods=["classical"],
    sweep={"precision": [2, 3]},
    macroreps=3,
    draws=4,
    reps=2,
    **quick,
)
assert [row["swept"]["precision"] for row in swept.results] == [2, 2, 3, 3]
assert set(swept.estimates["job"].to_pylist()) == {0, 1} and len(swept.jobs) == 2
print(*(row["mean"] for row in swept.results))

for error, keys in [(ValueError, {"level": 90}), (RuntimeError, {"params": {"tasks": -1}})]:
    try:
        analyze(study, **keys, **quick)
    except error:
        continue
    raise AssertionError(keys)
