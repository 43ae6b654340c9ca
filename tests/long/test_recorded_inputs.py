"""Rounded stamps and censored values: the default interval's coverage, and the calibration of every posterior."""

import numpy as np
import pytest
from scipy import stats

from sim.inputs import FitOptions, distribution
from sim.inputs.kinds.observed import Observed
from sim.inputs.remarks import remarks
from sim.streams import generator
from tests.inputs.recorded import CALIBRATED, censored_by, fitted, rank_p_value, stamped_gaps, stopped_early
from tests.methods.conftest import Bench

DATA_SETS = 300


def coverage(label, truth, evidence, count=DATA_SETS):
    """The share of `count` data sets whose 90% interval for the mean holds `truth`."""
    covered, lengths, rejected, warned = 0, [], 0, 0
    for macrorep in range(count):
        values, recording = evidence(generator(0, label, macrorep))
        observed = {"x": Observed(values, FitOptions(), recording=recording)}
        bench = Bench(lambda inputs, rng: inputs["x"].mean, observed, macrorep=macrorep)
        interval, fit = bench("auto", draws=60), bench.memo["fit", "x"]
        covered += interval.lower <= truth <= interval.upper
        lengths.append((interval.upper - interval.lower) / truth)
        rejected += not fit.adequate
        warned += any(remark.warning for remark in remarks(fit))
    print(
        f"\n{label}: covers {covered / count:.1%}, median length {np.median(lengths):.3f} of the mean, "
        f"no family fits in {rejected / count:.1%}, a warning in {warned / count:.1%}"
    )
    return covered / count


@pytest.mark.parametrize("n", [1000, 5000])
@pytest.mark.parametrize("mean", [15, 30, 60, 120])
def test_poisson_arrivals_stamped_to_the_minute(mean, n):
    label = f"{n:,} stamped gaps of {mean} s"
    assert 0.85 <= coverage(label, mean, lambda rng: stamped_gaps(rng.exponential(mean, n), 60.0, rng)) <= 0.95


@pytest.mark.parametrize("shape", [1.0, 2.0])
def test_stays_that_outlast_the_log(shape):
    """200 gamma stays of mean 30 begin at random in a log of 90 days, so about a third are censored."""

    def stays(rng):
        return censored_by(rng.gamma(shape, 30 / shape, 200), rng.uniform(0, 90, 200))

    covered = coverage(f"censored stays of shape {shape:g}", 30, stays)
    assert 0.85 <= covered <= 0.96


@pytest.mark.parametrize("share", [0.3, 0.8])
@pytest.mark.parametrize("family", CALIBRATED)
def test_censored_posteriors_are_calibrated(family, share):
    p_value = rank_p_value(family, share, 100)
    print(f"\n{family} with {share:.0%} censored: the least p-value of uniform ranks is {p_value:.2g}")
    assert p_value > 1e-4


@pytest.mark.parametrize("share", [0.3, 0.8])
@pytest.mark.parametrize(
    "spec",
    [
        {"family": "johnson_sb", "gamma": 0.5, "delta": 0.9, "low": 2, "high": 7},
        {"family": "bezier", "x": [2, 3, 4, 5, 6, 7], "p": [0, 0.1, 0.5, 0.8, 0.95, 1]},
    ],
    ids=lambda spec: spec["family"],
)
def test_censored_posteriors_cover_where_the_prior_follows_the_data(spec, share):
    """No truth can be drawn from such a prior. So 90% intervals are tried on the median of the values that end."""
    truth, level, rng, count = distribution(spec), (1 - share) / 2, generator(0, spec["family"], str(share)), 60
    covered = 0
    for _ in range(count):
        best = fitted(*stopped_early(truth.sample(rng, 150), share), families=[spec["family"]]).best
        low, high = np.quantile([one.ppf(level) for one in best.posterior(rng, 200)], [0.05, 0.95])
        covered += bool(low <= truth.ppf(level) <= high)
    print(f"\n{spec['family']} with {share:.0%} censored: covers {covered} of {count}")
    assert stats.binomtest(covered, count, 0.9, alternative="less").pvalue > 1e-3
