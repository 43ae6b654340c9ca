"""Values that had not ended: the fits against SciPy's, and the posteriors against theory."""

import numpy as np
import pytest
from scipy import stats

import macrorep
from sim import registry
from sim.errors import NoEstimate
from sim.inputs.options import likelihood_type
from sim.inputs.remarks import remarks
from sim.inputs.spec import FAMILIES
from sim.streams import generator
from tests.inputs.recorded import censored_by, fitted, rank_p_value

FITTED = [name for name in registry.names(FAMILIES) if name not in ("constant", "mixture", "empirical")]
QUIET = {"executor": "serial", "report": False}


def censored_at_random(reference, share, n):
    """Each limit is a quantile at a level with a Beta law, whose mean is the share that ends."""
    rng = generator(0, "censored", n)
    limits = reference.ppf(rng.beta(4 * (1 - share), 4 * share, n))
    values, recording = censored_by(reference.rvs(n, random_state=rng), limits)
    return values, recording, stats.CensoredData.right_censored(values, recording.censored)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
@pytest.mark.parametrize("share", [0.3, 0.8])
@pytest.mark.parametrize(
    ("family", "reference", "fixed"),
    [
        ("exponential", stats.expon(scale=2), {"floc": 0}),
        ("gamma", stats.gamma(2, scale=3), {"floc": 0}),
        ("weibull", stats.weibull_min(1.5, scale=3), {"floc": 0}),
        ("lognormal", stats.lognorm(0.8, scale=3), {"floc": 0}),
        ("normal", stats.norm(20, 3), {}),
        ("loglogistic", stats.fisk(3, scale=2), {"floc": 0}),
        ("lomax", stats.lomax(1.2, scale=2), {"floc": 0}),
        ("beta", stats.beta(2, 5), {"floc": 0, "fscale": 1}),
    ],
)
def test_estimates_match_scipy(family, reference, fixed, share):
    values, recording, data = censored_at_random(reference, share, 600)
    expected = reference.dist(*reference.dist.fit(data, *reference.args[: reference.dist.numargs], **fixed))
    levels = [0.1, 0.5, 0.9]
    found = fitted(values, recording, families=[family]).best.mle
    np.testing.assert_allclose(found.ppf(levels), expected.ppf(levels), rtol=2e-3)


@pytest.mark.parametrize("family", [name for name in FITTED if likelihood_type(name).support != "counts"])
def test_every_continuous_family_takes_censored_values_as_lower_bounds(family):
    """The likelihood is of densities and tail chances, and the median is above that of the values so far."""
    reference = stats.beta(2, 3)
    values, recording, _ = censored_at_random(reference, 0.6, 300)
    best = fitted(values, recording, families=[family]).best
    at = best.likelihood.batch(best.theta[None])
    terms = np.where(recording.censored, at.logsf(values), at.logpdf(values))
    if family in ("shifted_gamma", "shifted_weibull", "shifted_lognormal"):
        least = np.sort(values[~recording.censored])[:2]  # the least value counts as an interval up to the next
        terms[0, values == least[0]] = np.log(np.diff(best.mle.cdf(least)) / np.diff(least))
    assert best.likelihood.log_likelihood(best.theta[None])[0] == pytest.approx(terms.sum(), abs=0.05)
    assert best.mle.ppf(0.5) > fitted(values, families=[family]).best.mle.ppf(0.5)


def test_the_exponential_posterior_is_a_gamma_of_the_endings_and_the_total_time():
    values, recording, _ = censored_at_random(stats.expon(scale=5), 0.8, 60)
    draws = fitted(values, recording, families=["exponential"]).best.posterior(generator(0, "draws"), 2000)
    exact = stats.gamma(np.count_nonzero(~recording.censored), scale=1 / values.sum())
    assert stats.kstest([1 / one.mean for one in draws], exact.cdf).pvalue > 1e-3


@pytest.mark.parametrize(("family", "share"), [("weibull", 0.8), ("lognormal", 0.3)])
def test_posteriors_are_calibrated(family, share):
    """tests/long/test_recorded_inputs.py tries every family."""
    assert rank_p_value(family, share, 60) > 1e-4


def test_the_nonparametric_draw_has_the_kaplan_meier_mean_and_greenwood_s_variance():
    values, recording, data = censored_at_random(stats.gamma(2, scale=3), 0.4, 400)
    own, at = fitted(values, recording).nonparametric, np.array([2.0, 5.0, 8.0])
    estimate = stats.ecdf(data).cdf
    np.testing.assert_allclose(own.mle.cdf(at), estimate.evaluate(at), atol=1e-9)
    greenwood = estimate.confidence_interval(2 * stats.norm.cdf(1) - 1).high.evaluate(at) - estimate.evaluate(at)
    for draw in (own.posterior, own.refit):
        cdfs = np.array([one.cdf(at) for one in draw(generator(0, "draws"), 800)])
        assert (np.abs(cdfs.mean(axis=0) - estimate.evaluate(at)) < 4 * greenwood / 800**0.5).all()
        np.testing.assert_allclose(cdfs.std(axis=0), greenwood, rtol=4 / 1600**0.5)


def test_what_outlasts_every_value_follows_the_families_and_is_warned_about():
    values, recording = censored_by(generator(0, "life").exponential(10, 2000), 5.0)
    result = fitted(values, recording)
    assert result.nonparametric.mle.cdf(15.0) == pytest.approx(result.best.mle.cdf(15.0), abs=0.02)
    assert any(one.warning and "outlast the longest" in one.text for one in remarks(result))


def test_the_test_of_fit_has_its_size_and_some_power():
    rng = generator(0, "size")

    def rejections(family, count):
        samples = (censored_by(rng.weibull(2, 200), rng.uniform(0, 2, 200)) for _ in range(count))
        return sum(fitted(*sample, families=[family]).best.fit_p_value < 0.05 for sample in samples)

    assert stats.binomtest(rejections("weibull", 200), 200, 0.05).pvalue > 1e-3
    assert rejections("exponential", 10) == 10


def test_counts_cannot_be_censored():
    with pytest.raises(NoEstimate, match="counts takes no censored values"):
        fitted(*censored_by(np.arange(10.0), 7), families=["poisson"])


def test_stays_with_blank_ends_last_until_the_log_was_closed(tmp_path):
    rng = generator(0, "ward")
    came = np.sort(rng.uniform(0, 60, 500)).round(3)
    left = (came + rng.exponential(20, 500)).round(3)
    rows = [f"{start},{end if end < 60 else ''}" for start, end in zip(came, left, strict=True)]
    (tmp_path / "ward.csv").write_text("\n".join(["came,left", *rows]))
    stay = {"file": tmp_path / "ward.csv", "start": "came", "end": "left", "families": ["exponential"]}

    def analysis(keys, out, **others):
        inputs = {"stay": stay | keys}
        return macrorep.analyze(model=mean_stay, inputs=inputs, budget=600, out=tmp_path / out, **QUIET, **others)

    assert any("observed_until" in warning for warning in analysis({}, "blank").summary["warnings"])
    closed = analysis({"observed_until": 60}, "closed", methods=["auto", "shrinkage"])
    [found], [refused] = closed.results, closed.summary["no_estimate"]
    exact = stats.invgamma(np.count_nonzero(left < 60), scale=np.sum(np.minimum(left, 60) - came))
    # A 5% quantile of 100 draws has a standard error of 0.2 standard deviations.
    assert [found["lower"], found["upper"]] == pytest.approx(exact.interval(0.9), abs=0.6 * exact.std())
    assert "censored" in refused["error"]


def mean_stay(inputs, rng):
    return inputs["stay"].draw(5000).mean()
