"""How often comparisons are right, on models whose truth is known. docs/decisions.md has the figures."""

import os
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import macrorep

DATA_SETS = int(os.environ.get("DATA_SETS", 500))
TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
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
    print(f"\n{name}: scenarios cover {[row['coverage'] for row in summary['results']]}")
    print(f"{name}: differences cover {coverages}\nkept: {kept}\n{summary['selection']}")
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
    """The plan is for a spend of 300, or for half the length."""
    rng, lengths = np.random.default_rng(16), []
    more = {"gap": lambda n: rng.exponential(1.4, n), "service": lambda n: rng.gamma(2.0, 0.5, n)}
    scenarios = {"today": {}, "faster": {"params": {"speed": 1.2}}}

    def compared(data, folder, **keys):
        study = {"model": model, "inputs": data, "scenarios": scenarios, "budget": 400, "seed": len(lengths)}
        return macrorep.compare(study, out=tmp_path / f"{folder}-{len(lengths)}", **QUIET, **keys).summary

    def length(summary):
        return summary["decision"]["upper"] - summary["decision"]["lower"]

    for _ in range(DATA_SETS // 10):
        data = {"gap": more["gap"](60), "service": more["service"](40)}
        asked = {"spend": 300} if wanted == "spend" else {"length": length(compared(data, "before")) / 2}
        plan = compared(data, "before", plan=asked | {"costs": {"gap": 0.5, "service": 1}})["plan"]
        for row in plan["inputs"]:
            data[row["input"]] = np.append(data[row["input"]], more[row["input"]](row["more"]))
        lengths.append([plan["length_now"], plan["length"], length(compared(data, "after"))])
    before, predicted, reached = np.transpose(lengths)
    ratios = reached / predicted
    print(f"\n{model.__name__}, {wanted}: mean lengths {np.mean(lengths, axis=0).round(3)} before, predicted, reached")
    print(f"ratios: mean {ratios.mean():.2f} ± {stats.sem(ratios):.2f}, geometric {stats.gmean(ratios):.2f}")
    print(f"from {np.quantile(ratios, 0.1):.2f} to {np.quantile(ratios, 0.9):.2f} in 80% of the data sets")
    assert predicted.mean() < 0.75 * before.mean()
    # With skewed lengths the mean ratio lies above 1, and the ratio of the means below. This lies between.
    assert stats.gmean(ratios) == pytest.approx(1, abs=0.2)


def test_pairing_shortens_the_interval_for_a_small_change():
    """On the tutorial's model."""
    for name, text in re.findall(r"as `([\w.]+)`:\n\n```\w*\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL):
        Path(name).write_text(text)
    runpy.run_path("make_log.py")
    paired = macrorep.compare("desk.yaml", "inputs.service.scale=1,0.98", **QUIET)
    (difference,) = paired.summary["comparisons"]
    length = difference["upper"] - difference["lower"]
    apart = np.hypot(*(row["upper"] - row["lower"] for row in paired.results))
    # Even with the inputs' uncertainty cancelled in full, unpaired runs keep the noise of both means.
    noise = sum(row["variance"]["stochastic"] / row["runs"] for row in paired.results)
    unpaired = np.hypot(length, 2 * stats.norm.ppf(0.95) * np.sqrt(noise))
    print(f"\npaired {length:.2f}; two analyses {apart:.1f}; unpaired runs on shared draws, at best {unpaired:.2f}")
    assert length < apart / 3
