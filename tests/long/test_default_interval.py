"""The runs that the default interval saves, a sample of its coverage, and the shrinkage bootstrap's published values.

measure_coverage.py measures the coverage on the whole testbed.
"""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from testbed_bench import DataSet, study_from, study_of

from sim.analysis.intervals import percentile

CLINIC = str(Path(__file__).parents[2] / "examples/clinic/study.yaml")
SMOOTH = [
    "products10-poisson-55",
    "project-exponential-100-quiet",
    "project-shifted-100-noisy",
    "newsvendor-lognormal-100-quiet",
    "newsvendor-exponential-100-noisy",
    "queue-shifted-100-quiet",
    "queue-exponential-1000-noisy",
]
RUNS, FACTOR = 200, 5


def savings(data, seeds):
    """For the first output, how many times the runs of auto bma_shrunk needs for limits that vary as little.

    It is given FACTOR times the runs, and from there its variance is taken to fall as 1 / runs.
    """
    limits = []
    for seed in range(seeds):
        data.reseed(100 + seed)
        both = data.estimates("auto", budget=RUNS), data.estimates("bma_shrunk", budget=FACTOR * RUNS)
        limits.append([(one.lower, one.upper) for one, *_ in (found.values() for found in both)])
    ours, theirs = np.var(limits, axis=0, ddof=1).sum(axis=1)
    return FACTOR * theirs / ours


def test_auto_needs_a_fifth_of_the_runs():
    found = {}
    for cell in SMOOTH:
        study = study_of(cell, 2)
        found[cell] = stats.gmean([savings(DataSet(study, macrorep), 16) for macrorep in range(3)])
        print(f"{cell}: {found[cell]:.1f}", flush=True)
    found["clinic"] = savings(DataSet(study_from("analyze", CLINIC), 0), 32)
    print(f"clinic: {found['clinic']:.1f}; geometric mean {stats.gmean(list(found.values())):.1f}")
    assert stats.gmean(list(found.values())) >= 5


@pytest.mark.parametrize(
    ("cell", "output", "least"),
    [
        ("tasks10-gamma-30", "span", 0.85),
        ("tail-lomax-100", "late", 0.85),
        ("queue-contaminated-100", "time_in_system", 0.72),
    ],
)
def test_hard_cells_cover(cell, output, least):
    study, count, covered = study_of(cell, 2), 200, 0
    for macrorep in range(count):
        data = DataSet(study, macrorep)
        found = data.estimates("auto", budget=300)
        covered += bool(found[output].lower <= data.truth(found)[output] <= found[output].upper)
    assert stats.binomtest(covered, count, least, alternative="less").pvalue > 1e-3
    assert stats.binomtest(covered, count, 0.96, alternative="greater").pvalue > 1e-3


@pytest.mark.parametrize(
    ("n", "reps", "published"),
    [
        (100, 5, {"percentile": (0.998, 1.035), "shrunk": (0.964, 0.704)}),
        (100, 20, {"percentile": (0.971, 0.777), "shrunk": (0.938, 0.670)}),
        (400, 20, {"percentile": (0.998, 0.508), "shrunk": (0.957, 0.336)}),
    ],
)
def test_the_shrinkage_bootstrap_gives_its_authors_values(n, reps, published):
    """The M/G/1/10 queue of Song, Lam and Barton, section 6.2, with the coverages and lengths of their results."""
    truth, count, draws, level = 1.17043, 500 // reps, 1000, 0.95
    betas = [{"weight": 0.3, "family": "beta", "a": 2, "b": 6}, {"weight": 0.7, "family": "beta", "a": 6, "b": 2}]
    laws = {
        "interarrival": {"family": "exponential", "mean": 6 / 7},
        "service": {"family": "mixture", "components": betas},
    }
    study = study_from(
        "run",
        model="queue",
        params={"servers": 1, "capacity": 10, "customers": 20, "warmup": 0},
        inputs={name: {"generate": law, "n": n} for name, law in laws.items()},
        truth=truth,
    )
    limits = {"percentile": [], "shrunk": []}
    for macrorep in range(count):
        (one,) = DataSet(study, macrorep).estimates("shrinkage", draws=draws, reps=reps, level=level).values()
        limits["shrunk"].append((one.lower, one.upper))
        limits["percentile"].append(percentile(one.simulated.y.mean(axis=1), level))
    chances = []
    for name, (coverage, length) in published.items():
        lengths, covered = np.diff(limits[name])[:, 0], sum(low <= truth <= high for low, high in limits[name])
        print(f"n={n}, R={reps}, {name}: {covered / count:.2f}, {lengths.mean():.3f} ± {stats.sem(lengths):.3f}")
        chances += [stats.ttest_1samp(lengths, length).pvalue, stats.binomtest(covered, count, coverage).pvalue]
    assert min(chances) > 1e-3


def test_a_line_of_twenty_steady_stations_covers():
    """The surface's curvature is large here, and poorly known, so the interval must allow for an error in its bias."""
    names, count, covered = [f"x{i}" for i in range(20)], 200, 0
    law, gaps = {"family": "weibull", "shape": 2.5, "scale": 1.127}, {"family": "exponential", "mean": 1.667}
    keys = {"model": "line", "params": {"stages": names, "jobs": 100}, "truth": "none", "seed": 2}
    known = DataSet(study_from("run", inputs={"interarrival": gaps} | dict.fromkeys(names, law), **keys), 0)
    (truth,) = known.estimates("auto", budget=20_000).values()
    inputs = {"interarrival": gaps} | {name: {"generate": law, "n": 30} for name in names}
    study = study_from("run", inputs=inputs, **keys)
    for macrorep in range(count):
        (one,) = DataSet(study, macrorep).estimates("auto", budget=300).values()
        covered += one.lower <= truth.estimate <= one.upper
    print(f"twenty steady stations: {covered / count:.1%}")
    assert stats.binomtest(covered, count, 0.85, alternative="less").pvalue > 1e-3
