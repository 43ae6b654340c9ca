import numpy as np
import pytest
from scipy import stats

from macrorep import run
from sim.errors import NoEstimate
from sim.inputs import FitOptions, distribution
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

N = 40
SOURCE = distribution({"family": "exponential", "mean": 2})
DATA = np.sort(SOURCE.sample(generator(0, "data"), N))
OBSERVED = {"x": Observed(DATA, FitOptions(), source=SOURCE)}
ATOMS = {"positions": "a", "interpolation": "step"}


def mean(inputs, rng):
    return inputs["x"].mean


def test_without_resampling_the_interval_has_no_input_uncertainty(bench):
    found = bench(mean, OBSERVED)("edf", **ATOMS)
    assert (found.lower, found.upper) == pytest.approx((DATA.mean(), DATA.mean()))
    knots = np.r_[0, DATA, 2 * DATA[-1] - DATA[-2]]
    assert bench(mean, OBSERVED)("edf").estimate == pytest.approx(np.trapezoid(knots) / (N + 1))


# The randomised step function puts flat Dirichlet weights on the data, with the largest value twice.
TOPPED = np.append(DATA, DATA[-1])


@pytest.mark.parametrize(
    ("method", "centre", "variance"),
    [
        ("edf_bootstrap", DATA.mean(), DATA.var() / N),
        ("edf_uniform", TOPPED.mean(), TOPPED.var() / (N + 2)),
        ("edf_fresh", 2, 4 / N),
    ],
)
def test_resampled_means_have_their_exact_moments(bench, method, centre, variance):
    one = bench(mean, OBSERVED)
    found = one(method, 1000, 1, **ATOMS)
    y = one.y((method, "edf"))[:, 0]
    assert stats.ttest_1samp(y, centre).pvalue > 1e-3
    assert stats.ttest_1samp((y - centre) ** 2, variance).pvalue > 1e-3
    direct = stats.ttest_1samp(y, 0).confidence_interval(0.9)
    assert (found.lower, found.upper) == pytest.approx(direct if method == "edf_fresh" else np.sort(y)[[49, 949]])


def test_fresh_data_come_from_a_function_too(tmp_path):
    result = run(
        model=lambda inputs, rng: inputs["x"].mean,
        inputs={"x": {"generate": lambda rng, n: rng.exponential(2, n), "n": N}},
        methods=["edf_fresh"],
        method={"edf_fresh": ATOMS | {"draws": 200}},
        truth=2,
        macroreps=1,
        executor="serial",
        report=False,
        out=tmp_path,
    )
    assert stats.kstest(result.runs["y"].to_numpy(), stats.gamma(N, scale=2 / N).cdf).pvalue > 1e-3


def test_split_partitions_sorted_data_at_random(bench):
    one = bench(mean, OBSERVED)
    assert one("edf_split", 4, 1, **ATOMS).estimate == pytest.approx(DATA.mean())
    subsets = [draw.inputs["x"].knots for draw in one.draws["edf_split", "edf/4"].values()]
    np.testing.assert_array_equal(np.sort(np.concatenate(subsets)), DATA)
    assert stats.kruskal(*subsets).pvalue > 1e-3


def test_direct_resampling_refuses_data_that_cannot_supply_it(bench):
    with pytest.raises(NoEstimate, match="too few for 21 subsets"):
        bench(mean, OBSERVED)("edf_split", 21)
    with pytest.raises(NoEstimate, match="use edf_split"):
        bench(mean, {"x": Observed(DATA, FitOptions())})("edf_fresh")
