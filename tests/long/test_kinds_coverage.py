"""How often the default interval covers when the evidence is labels, a summary or a guess."""

import numpy as np
import pytest

import macrorep
from sim.inputs import distribution

DATA_SETS = 400
LEVEL = 0.9
ERROR = (LEVEL * (1 - LEVEL) / DATA_SETS) ** 0.5
ZIPF = 1 / np.arange(1, 21) / np.sum(1 / np.arange(1, 21))


def mean(inputs, rng):
    return inputs["x"].draw(200).mean()


def first_label(inputs, rng):
    return np.mean(inputs["x"].draw(200) == 0)


def over_20(inputs, rng):
    return np.mean(inputs["x"].draw(200) > 20)


def labels(chances, n):
    return {"generate": {"family": "categorical", "probabilities": dict(enumerate(map(float, chances)))}, "n": n}


def summarised(truth, **figures):
    return {"generate": truth, "like": {"summary": figures}}


GAMMA = {"family": "gamma", "shape": 0.75, "mean": 7.4}
LOGNORMAL = {"family": "lognormal", "mean": 7.4, "sd": 8.6}
GUESS = {"family": "pert", "low": 2, "mode": 4, "high": 10}

CELLS = {
    "3 labels, n=30": (first_label, labels([0.15, 0.35, 0.5], 30), 0.15),
    "20 labels, n=60": (first_label, labels(ZIPF, 60), float(ZIPF[0])),
    "gamma summary, n=30": (mean, summarised(GAMMA, mean=1, sd=1, n=30), 7.4),
    "lognormal summary, n=30": (mean, summarised(LOGNORMAL, mean=1, sd=1, n=30), 7.4),
    "lognormal summary, n=120, tail": (
        over_20,
        summarised(LOGNORMAL, mean=1, sd=1, n=120),
        float(1 - distribution(LOGNORMAL).cdf(20)),
    ),
    "successes in 30 trials": (mean, summarised({"family": "bernoulli", "p": 0.37}, successes=1, trials=30), 0.37),
    "about 12 events": (mean, summarised({"family": "exponential", "mean": 2.5}, events=1, exposure=30), 2.5),
    "guess": (mean, {"generate": "fitted", "like": {"guess": GUESS}}, float(distribution(GUESS).ppf(0.5))),
}


@pytest.mark.parametrize("cell", CELLS)
def test_the_default_interval_covers(cell, tmp_path):
    model, given, truth = CELLS[cell]
    keys = {"macroreps": DATA_SETS, "budget": 300, "executor": "serial", "report": False, "out": tmp_path / "result"}
    (row,) = macrorep.run(model=model, inputs={"x": given}, truth=truth, level=LEVEL, **keys).results
    print(f"\n{cell}: covers {row['coverage']:.1%}, length {row['length']:.3g}")
    assert row["macroreps"] == DATA_SETS
    assert LEVEL - 3.5 * ERROR < row["coverage"] < LEVEL + 4.5 * ERROR
