import json
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from sim import registry
from sim.errors import BadInput, NoEstimate
from sim.inputs import FitOptions, describe, distribution, fit
from sim.inputs.grid import detect_step
from sim.inputs.options import likelihood_type
from sim.inputs.remarks import remarks
from sim.inputs.sample import Sample
from sim.inputs.spec import FAMILIES
from sim.streams import generator

RNG_FOR = partial(generator, 0)
DATA = generator(0, "data").gamma(2.0, 3.0, 200)
MEASURED = Path(__file__).resolve().parents[3] / "shared" / "data"
POSITIVE = {"exponential", "gamma", "weibull", "lognormal", "normal"}
FITTED = [name for name in registry.names(FAMILIES) if name not in ("constant", "mixture")]


def fitted(data, **options):
    return fit(data, FitOptions(**options), RNG_FOR)


def said(result, warning):
    return " ".join(one.text for one in remarks(result) if one.warning == warning)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (DATA, POSITIVE),
        ((10 * DATA).round(), POSITIVE),
        (generator(0, "normal").normal(size=100), {"normal"}),
        (generator(0, "counts").poisson(2, 100), {"poisson", "geometric", "negative_binomial"}),
        (DATA > 5, {"bernoulli"}),
        ([2.5] * 5, {"empirical"}),
    ],
)
def test_default_families_follow_the_support(data, expected):
    assert {one.family for one in fitted(data).candidates} == expected


def test_a_family_that_fails_says_why_and_the_rest_go_on():
    result = fitted(DATA - 5, families=["gamma", "normal", "empirical"])
    assert [one.family for one in result.candidates] == ["normal"]
    assert "negative" in result.failed["gamma"] and "alone" in result.failed["empirical"]
    with pytest.raises(NoEstimate, match="poisson: the data are not whole numbers"):
        fitted(DATA, families=["poisson"])


def test_normal_draws_are_truncated_for_positive_inputs_only():
    for positive, lowest in ((None, 0), (False, -np.inf)):
        one = fitted(DATA, families=["normal"], positive=positive).best
        rng = generator(0, "draws")
        assert {draw.lowest for draw in [one.mle, *one.posterior(rng, 2), *one.refit(rng, 2)]} == {lowest}


AWKWARD = {
    "one value": [3.5],
    "two values": [3.5, 40.0],
    "zeros": [0.0] * 6,
    "two levels": [30.0, 60.0] * 10,
    "mostly zeros": [0.0] * 40 + [1.7, 2.9, 33.1],
    "zeros off any grid": [0.0, 0.0, *DATA[:20]],
    "nearly constant": 1e6 + DATA[:30] / 100,
    "an outlier": [*DATA[:30].round(), 1e7],
    "proportions": [0.0, 0.1, 0.3, 0.3, 0.5, 0.6, 0.9, 1.0],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_report(name):
    data = np.array(AWKWARD[name])
    result = fitted(data)
    report = json.loads(json.dumps(describe(data, result, generator(0, "report")), allow_nan=False))
    assert report["n"] == len(data)
    assert sum(one["probability"] for one in report["candidates"]) == pytest.approx(1)
    result = fitted(data, families=FITTED, evidence="laplace")
    assert {one.family for one in result.candidates} | set(result.failed) == set(FITTED)
    assert all(0 <= one.fit_p_value <= 1 for one in result.candidates)
    assert pickle.loads(pickle.dumps(result)).best.family == result.best.family


@pytest.mark.parametrize("step", [1.0, 0.1, 1 / 60, 1e-7])
def test_the_rounding_step_is_found(step):
    ticks = (10 * DATA).round()
    assert detect_step(np.sort(ticks * step)) == pytest.approx(step)
    assert detect_step(np.sort(np.diff((1.7e9 + ticks.cumsum()) * step))) == pytest.approx(step, rel=1e-5)
    assert detect_step(np.sort(np.tile(DATA, 2) * step)) == 0


def test_rounded_data_get_the_interval_censored_estimate():
    x = (DATA / 5).round() * 5
    censored = stats.CensoredData.interval_censored(np.maximum(x - 2.5, 0), x + 2.5)
    shape, _, scale = stats.gamma.fit(censored, floc=0)
    result = fitted(x, families=sorted(POSITIVE), occam=None)
    assert (x == 0).any() and not result.failed
    gamma = next(one for one in result.candidates if one.family == "gamma")
    assert gamma.mle.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)


@pytest.mark.parametrize("n", [1000, 10_000, 300_000])
def test_condensing_keeps_the_likelihood(n):
    """An error of 0.04 in a log likelihood moves a model's probability by at most 0.01."""
    truth = distribution({"family": "lognormal_mixture", "weight": 0.4, "mu1": 0, "sigma1": 0.2, "mu2": 2, "sigma2": 1})
    x = np.sort(truth.sample(generator(0, "condense"), n))
    likelihood = likelihood_type("lognormal_mixture")(Sample.of(x, 0.0), None, True)
    theta = np.array([[np.log(0.4 / 0.6), 0, np.log(0.2), 2, 0]])
    assert likelihood.log_likelihood(theta)[0] == pytest.approx(truth.logpdf(x).sum(), abs=0.04)


@pytest.mark.parametrize(
    ("spec", "n", "step"),
    [
        ({"family": "exponential", "mean": 1}, 30, 0),
        ({"family": "exponential", "mean": 1}, 300, 0.5),
        ({"family": "gamma", "shape": 2, "scale": 1}, 100, 0),
        ({"family": "weibull", "shape": 0.8, "scale": 1}, 30, 0),
        ({"family": "lognormal", "mu": 0, "sigma": 1}, 1000, 0),
        ({"family": "uniform", "low": 1, "high": 2}, 50, 0),
        ({"family": "poisson", "mean": 3}, 100, 0),
    ],
)
def test_the_fit_test_has_its_size(spec, n, step):
    truth, rng, repeats = distribution(spec), generator(0, "size"), 150 if spec["family"] == "uniform" else 400
    samples = (truth.sample(rng, n) for _ in range(repeats))
    rejected = sum(
        not fitted(np.round(x / step) * step if step else x, families=[spec["family"]]).adequate for x in samples
    )
    assert stats.binomtest(rejected, repeats, 0.05).pvalue > 1e-3


def test_the_fit_test_is_about_as_powerful_as_the_ungrouped_one():
    """1.321 is the 5% point of A^2 (1 + 0.6/n) for the exponential (D'Agostino and Stephens 1986)."""
    samples = np.sort(generator(0, "power").gamma(1.5, 1, (300, 100)))
    u = stats.expon.cdf(samples / samples.mean(axis=1, keepdims=True))
    statistic = -100 - (np.log(u) + np.log1p(-u[:, ::-1])) @ np.arange(1, 200, 2) / 100
    theirs = np.mean(statistic * 1.006 > 1.321)
    ours = np.mean([not fitted(x, families=["exponential"]).adequate for x in samples])
    assert theirs > 0.5 and ours > theirs - 2 * np.sqrt(theirs * (1 - theirs) / 300)


def test_predictive_p_values_expose_the_wrong_family():
    found = {one.family: one.predictive_p_values(generator(0, "check")) for one in fitted(DATA).candidates}
    assert all(0.01 < p < 0.99 for p in found["gamma"].values())
    assert found["normal"]["skewness"] < 0.01
    # The exponential's p-value, computed directly. Ours is a proportion of 400 draws.
    rng = generator(0, "reference")
    means = DATA.sum() / rng.gamma(len(DATA), size=(10_000, 1))
    replicates = rng.exponential(means, (10_000, len(DATA)))
    p = np.mean(((replicates - means) ** 2).sum(axis=1) >= ((DATA - means) ** 2).sum(axis=1))
    assert p > 0.975 and stats.binomtest(round(400 * found["exponential"]["chi_square"]), 400, p).pvalue > 1e-3


@pytest.mark.parametrize(
    ("data", "text", "warning"),
    [
        (generator(0, "tail").pareto(0.7, 1000), "has no mean", True),
        (DATA[:4], "tiny", True),
        (DATA[:8], "tiny", False),
        ((DATA / 5).round() * 5, "values are zero", False),
        (DATA.round(1), "steps of 0.1", False),
        (DATA / 10 + 50 * (DATA > 3) + 50 * (DATA > 7), "No candidate fits", True),
        (np.ones(30), "assumed to be yes/no flags, so some draws will be 0", False),
        (np.full(30, 2.5), "Every value is 2.5", True),
    ],
)
def test_warnings_and_notes(data, text, warning):
    result = fitted(data)
    assert text in said(result, warning) and text not in said(result, not warning)


@pytest.mark.parametrize(
    ("options", "text", "warning"),
    [
        ({"priors": {"poisson": {"shape": 2, "rate": 1}}}, "priors has no effect for poisson", True),
        ({"families": ["gamma", "weibull"], "weights": {"gamma": 1, "weibull": 2, "beta": 1}}, "for beta", False),
        ({"families": ["gamma"], "evidence": "schwarz"}, "no use for evidence", False),
        ({"families": ["empirical"], "resolution": 1}, "no use for resolution", False),
    ],
)
def test_a_key_that_has_no_effect_is_pointed_out(options, text, warning):
    assert text in said(fitted(DATA, **options), warning)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"families": ["gama"]}, "did you mean gamma"),
        ({"families": []}, "at least one"),
        ({"families": ["constant"]}, "cannot be fitted"),
        ({"weights": {"gamma": -1}}, "weight of gamma"),
        ({"weights": {"gamma": 1}}, "has none for exponential"),
        ({"occam": 0.5}, "at least 1"),
        ({"resolution": -1}, "rounding step"),
        ({"evidence": "laplas"}, "did you mean laplace"),
        ({"priors": {"gamma": {"shap": {"mean": 1, "sd": 1}}}}, "did you mean shape"),
        ({"priors": {"exponential": {"mean": 1, "sd": 1}}}, "sd"),
        ({"priors": {"exponential": {"rate": {"quantiles": {0.1: 2, 0.9: 1}}}}}, "rising quantiles"),
        ({"priors": {"uniform": {"low": 0}}}, "cannot be set"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(BadInput, match=message):
        fitted(DATA, **options)


@pytest.mark.parametrize("data", [[], [1.0, np.nan], [1.0, np.inf], [1.0, -1.0]])
def test_bad_data_are_refused(data):
    with pytest.raises(BadInput):
        fitted(data, positive=True)


@pytest.mark.skipif(not MEASURED.is_dir(), reason="the measured data are not present")
@pytest.mark.parametrize(
    ("name", "gaps", "step"),
    [
        ("tylers_grill_service_times.txt", False, 1),
        ("tylers_grill_arrival_times.txt", True, 1),
        ("aircondit.csv", False, 0),
        ("coal.csv", True, 1 / 365.25),
    ],
)
def test_measured_data(name, gaps, step):
    path = MEASURED / name
    x = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1) if path.suffix == ".csv" else np.loadtxt(path)
    x = np.diff(x) if gaps else x
    result = fitted(x)
    assert {one.family for one in result.candidates} >= POSITIVE
    assert result.resolution == pytest.approx(step)
    for other in (x * 1e6, x * 1e-6, np.sort(x)):
        for one, two in zip(result.candidates, fitted(other).candidates, strict=True):
            assert (one.family, one.probability) == (two.family, pytest.approx(two.probability, abs=0.01))
