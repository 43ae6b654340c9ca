"""How often comparisons are right, on models whose truth is known. docs/decisions.md has the figures."""

import os

import numpy as np
import pytest

import macrorep

DATA_SETS = int(os.environ.get("DATA_SETS", 500))
QUIET = {"executor": "serial", "report": False}


def generated(n, **distribution):
    return {"generate": distribution, "n": n}


STOCKS = (8, 4, 6, 10, 12.5, 13, 13.5, 17, 20, 24)
"""The best stock is 12.8, the upper quartile of the demand."""

STUDIES = {
    "newsvendor": {
        "model": "newsvendor",
        "inputs": {"demand": generated(50, family="gamma", shape=4, mean=10)},
        "scenarios": {f"stock {stock}": {"params": {"stock": stock}} for stock in STOCKS},
        "goal": {"minimize": "cost"},
    },
    "queue": {
        "model": "queue",
        "params": {"capacity": 10, "customers": 2000, "warmup": 200},
        "inputs": {
            "interarrival": generated(100, family="exponential", mean=1.0),
            "service": generated(100, family="exponential", mean=0.8),
        },
        "scenarios": {
            "today": {},
            "2% faster": {"inputs": {"service": {"scale": 0.98}}},
            "two servers": {"params": {"servers": 2}},
        },
    },
    "project": {
        "model": "project",
        "inputs": {"duration": generated(50, family="weibull", shape=1.5, scale=5)},
        "scenarios": {
            "today": {},
            "five tasks": {"params": {"tasks": 5}},
            "other team": {"inputs": {"duration": generated(30, family="gamma", shape=3, mean=5)}},
        },
    },
}


@pytest.mark.parametrize("name", STUDIES)
def test_differences_cover_and_the_best_is_kept(name, tmp_path):
    summary = macrorep.run(STUDIES[name], budget=400, macroreps=DATA_SETS, seed=16, out=tmp_path, **QUIET).summary
    coverages = {row["scenario"]: row["coverage"] for row in summary["comparisons"]}
    kept = {row["scenario"]: row["plausible"] for row in summary["best"]}
    print(f"\n{name}: differences cover {coverages}\nkept: {kept}\n{summary['selection']}")
    assert all(0.86 <= coverage <= 0.96 for coverage in coverages.values())
    for selection in summary["selection"]:
        truths = {row["scenario"]: row["truth"] for row in summary["results"]}
        print(f"true values: {truths}")
        clearly_worse = [scenario for scenario, truth in truths.items() if truth > 1.5 * min(truths.values())]
        assert selection["coverage"] >= 0.88
        assert len(clearly_worse) >= 4
        assert max(kept[scenario] for scenario in clearly_worse) < 0.1


def waits(inputs, rng, speed=1.0):
    """The mean wait of the first 100 customers of one server, by Lindley's recursion."""
    path = np.cumsum(inputs["service"].draw(100) / speed - inputs["gap"].draw(100))
    return float(np.mean(path - np.minimum(np.minimum.accumulate(path), 0)))


def cost(inputs, rng, speed=1.0):
    return float(np.mean(inputs["service"].draw(100) / speed + 0.3 * speed * inputs["gap"].draw(100)))


@pytest.mark.parametrize("model", [waits, cost])
@pytest.mark.parametrize("wanted", ["spend", "length"])
def test_a_plan_gives_the_length_that_it_predicts(model, wanted, tmp_path):
    rng, folders = np.random.default_rng(16), (tmp_path / str(i) for i in range(10**6))
    more = {"gap": lambda n: rng.exponential(1.4, n), "service": lambda n: rng.gamma(2.0, 0.5, n)}
    scenarios = {"today": {}, "faster": {"params": {"speed": 1.2}}}

    def compared(data, **keys):
        study = {"model": model, "inputs": data, "scenarios": scenarios, "budget": 1000, "seed": len(lengths)}
        return macrorep.compare(study, out=next(folders), **QUIET, **keys).summary

    lengths = []
    for _ in range(DATA_SETS // 10):
        data = {"gap": more["gap"](60), "service": more["service"](40)}
        plan = {"spend": 300} if wanted == "spend" else {"length": 0.5 if model is waits else 0.03}
        plan = compared(data, plan=plan | {"costs": {"gap": 0.5, "service": 1}})["plan"]
        for row in plan["inputs"]:
            data[row["input"]] = np.append(data[row["input"]], more[row["input"]](row["more"] or 0))
        (after,) = compared(data)["comparisons"]
        lengths.append([plan["length_now"], plan["length"], after["upper"] - after["lower"]])
    before, predicted, reached = np.mean(lengths, axis=0)
    error = np.std(np.array(lengths) @ [0, -reached / predicted, 1], ddof=1) / np.sqrt(len(lengths)) / predicted
    print(f"\n{before:.3g} before, {predicted:.3g} predicted, {reached:.3g} reached: ratio {reached / predicted:.2f}")
    print(f"with a standard error of {error:.2f}")
    assert predicted < 0.75 * before
    assert reached == pytest.approx(predicted, rel=0.2)
