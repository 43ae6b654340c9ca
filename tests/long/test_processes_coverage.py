"""The coverage figures of docs/processes.md. The truths come from formulas, or from code that shares none of ours."""

import numpy as np
import pytest
from scipy import signal, stats

import macrorep

DATA_SETS = 500
MINUTES = 600
PEAK = np.repeat([3, 3, 6, 14, 14, 6, 3, 3, 3, 3], 60) / 60
STEADY = np.full(MINUTES, 100 / MINUTES)
SWING = STEADY * (1 + 0.3 * np.sin(2 * np.pi * (np.arange(MINUTES) + 0.5) / MINUTES))
DAYS = {"peak": (PEAK, 0.0), "swing": (SWING, 0.0), "levels": (STEADY, 0.2), "steady": (STEADY, 0.0)}
SERVICE = 4.5


def one_day(rng, shape):
    rates, cv = DAYS[shape]
    counts = rng.poisson(rates * (rng.gamma(cv**-2, cv**2) if cv else 1))
    return np.sort(np.repeat(np.arange(MINUTES), counts) + rng.random(counts.sum()))


def log_of(shape):
    def log(rng, n):
        days = [one_day(rng, shape) for _ in range(n)]
        return {"day": np.repeat(np.arange(n), list(map(len, days))), "minute": np.concatenate(days)}

    return log


def mean_wait(times):
    """At one desk, by Lindley's recursion."""
    backlog = SERVICE * np.arange(len(times)) - times
    return float(np.mean(backlog - np.minimum.accumulate(backlog))) if len(times) else 0.0


def desk(inputs, rng):
    times = inputs["gap"].draw(400).cumsum()
    return mean_wait(times[times < MINUTES])


def study(label, data_sets=DATA_SETS, budget=300, **keys):
    result = macrorep.run(macroreps=data_sets, budget=budget, seed=14, executor="serial", report=False, **keys)
    (row,) = result.results
    print(f"{label}: covers {row['coverage']:.1%} of {row['macroreps']}, with the mean length {row['length']:.4g}")
    assert row["macroreps"] == data_sets
    return row


def desk_study(shape, days, data_sets=DATA_SETS, budget=300, **keys):
    rng = np.random.default_rng(0)
    truth = np.mean([mean_wait(one_day(rng, shape)) for _ in range(50_000)])
    gap = {"generate": log_of(shape), "n": days, "column": "minute", "group": "day", **keys}
    return study(
        f"{shape}, {days} days, {keys}", data_sets, budget, model=desk, inputs={"gap": gap}, truth=float(truth)
    )


@pytest.mark.parametrize(("shape", "days"), [("peak", 5), ("peak", 20), ("swing", 5), ("swing", 20), ("levels", 20)])
def test_arrivals_cover(shape, days):
    assert 0.85 <= desk_study(shape, days, arrivals=True)["coverage"] <= 0.95


@pytest.mark.parametrize("days", [5, 20])
def test_arrivals_cost_little_length_at_a_steady_rate(days):
    """With the default number of runs."""
    arrivals, gaps = (desk_study("steady", days, 100, None, **{key: True})["length"] for key in ("arrivals", "gaps"))
    print(f"ratio of lengths: {arrivals / gaps:.3f}")
    assert arrivals <= 1.15 * gaps


@pytest.mark.parametrize("correlation", [0.6, -0.6])
def test_joint_columns_cover(correlation):
    def rows(rng, n):
        normals = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], n)
        return {"a": np.exp(normals[:, 0] / 2), "b": np.exp(normals[:, 1] / 2)}

    def longer(inputs, rng):
        return inputs["pair"].draw(100).max(axis=1).mean()

    truth = 2 * np.exp(1 / 8) * stats.norm.cdf(np.sqrt((1 - correlation) / 8))
    inputs = {"pair": {"generate": rows, "n": 100, "columns": ["a", "b"]}}
    assert 0.85 <= study(f"correlation {correlation}", model=longer, inputs=inputs, truth=truth)["coverage"] <= 0.95


@pytest.mark.parametrize("lag_1", [0.3, 0.5])
def test_dependent_values_cover(lag_1):
    def series(rng, n):
        noise = rng.standard_normal(n)
        noise[1:] *= np.sqrt(1 - lag_1**2)
        return np.exp(signal.lfilter([1], [1, -lag_1], noise) / 2)

    inputs = {"x": {"generate": series, "n": 200, "dependent": True}}
    assert 0.84 <= study(f"lag 1 of {lag_1}", model="linear", inputs=inputs, truth=np.exp(1 / 8))["coverage"] <= 0.95
