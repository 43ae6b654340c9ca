from functools import partial

import numpy as np
import pytest
from scipy import special, stats

from sim.errors import NoEstimate
from sim.inputs import FitOptions, distribution, fit, sampler
from sim.inputs.priors import BetaPrior, GammaPrior, NormalPrior
from sim.inputs.spec import Spec
from sim.streams import generator
from tests.inputs.recorded import CONTINUOUS, B, G, g

RNG_FOR = partial(generator, 0)
DATA = generator(0, "data").gamma(2.0, 3.0, 60)


def candidate(family, data, training=None, **options):
    return fit(data, FitOptions(families=[family], **options), RNG_FOR, training).best


PROPER = CONTINUOUS | {
    "poisson": (G, lambda rng: {"mean": g(rng)}),
    "geometric": (B, lambda rng: {"p": rng.beta(4, 5)}),
    "bernoulli": (B, lambda rng: {"p": rng.beta(4, 5)}),
    "negative_binomial": ({"n": G, "mean": G}, lambda rng: {"n": g(rng), "mean": g(rng)}),
    "zero_inflated_poisson": ({"zero": B, "mean": G}, lambda rng: {"zero": rng.beta(4, 5), "mean": g(rng)}),
    "zero_inflated_gamma": (
        {"zero": {"a": 2, "b": 8}, "shape": G, "mean": G},
        lambda rng: {"zero": rng.beta(2, 8), "shape": g(rng), "mean": g(rng)},
    ),
}


def assert_uniform(ranks, draws):
    for column in np.array(ranks).T:
        assert stats.chisquare(np.bincount(column, minlength=draws + 1)).pvalue > 1e-4


@pytest.mark.parametrize(
    ("family", "step"), [*((family, 0) for family in PROPER), ("exponential", 0.25), ("gamma", 0.5), ("lognormal", 0.5)]
)
@pytest.mark.slow
def test_calibration_under_a_proper_prior(family, step):
    """The truth's rank among posterior draws is uniform (Cook, Gelman and Rubin 2006)."""
    (prior, draw_truth), rng, ranks = PROPER[family], generator(0, "calibration", family), []
    options = FitOptions(families=[family], priors={family: prior}, resolution=step, positive=False)
    for _ in range(150):
        truth = distribution({"family": family, **draw_truth(rng)})
        x = truth.sample(rng, 25)
        draws = fit(np.round(x / step) * step if step else x, options, RNG_FOR).best.posterior(rng, 7)
        ranks.append(sum(one.features()[:2] < truth.features()[:2] for one in draws))
    assert_uniform(ranks, 7)


@pytest.mark.parametrize("base", ["exponential", "gamma", "weibull", "lognormal"])
@pytest.mark.slow
def test_calibration_of_a_shifted_family(base):
    """A flat prior on the shift is the uniform on (0, 50), but for the rare data that lie near 50."""
    (prior, draw_truth), family = PROPER[base], f"shifted_{base}"
    rng, ranks = generator(0, "shifted", base), []
    for _ in range(80):
        truth = distribution({"family": family, "shift": rng.uniform(0, 50), **draw_truth(rng)})
        draws = candidate(family, truth.sample(rng, 15), priors={family: prior}).posterior(rng, 4)
        ranks.append([sum(d.shift < truth.shift for d in draws), sum(d.mean < truth.mean for d in draws)])
    assert_uniform(ranks, 4)


@pytest.mark.parametrize("family", ["uniform", "triangular"])
@pytest.mark.slow
def test_calibration_of_a_bounded_family(family):
    """The prior is flat in low and log(high - low). Cut to a box it is proper, and the posterior is cut likewise."""
    rng, ranks = generator(0, "bounded", family), []
    for _ in range(80):
        low, width = rng.uniform(0, 50), np.exp(rng.uniform(-2, 2))
        mode = {"mode": low + width * rng.random()} if family == "triangular" else {}
        truth = distribution({"family": family, "low": low, "high": low + width, **mode})
        pool = candidate(family, truth.sample(rng, 15)).posterior(rng, 100)
        draws = [d for d in pool if d.low < 50 and abs(np.log(d.high - d.low)) < 2][:4]
        assert len(draws) == 4
        ranks.append([sum(d.parameters[name] < value for d in draws) for name, value in truth.parameters.items()])
    assert_uniform(ranks, 4)


def test_tempering_recovers_a_curved_density_and_its_integral():
    def banana(theta):
        return 3 + stats.norm.logpdf(theta[:, 0]) + stats.norm.logpdf(theta[:, 1], theta[:, 0] ** 2, 0.3)

    rng = generator(0, "banana")
    runs = [sampler.temper(banana, sampler.Student(np.zeros(2), 2 * np.eye(2)), rng, 100) for _ in range(20)]
    x, y = np.concatenate([run.theta for run in runs]).T
    assert stats.kstest(x, "norm").pvalue > 1e-3
    assert stats.kstest((y - x**2) / 0.3, "norm").pvalue > 1e-3
    assert stats.ttest_1samp([run.log_integral for run in runs], 3).pvalue > 1e-3


@pytest.mark.parametrize("n", [6, 60])
def test_gamma_shape_has_its_marginal_posterior(n):
    x, a = DATA[:n], np.geomspace(0.01, 100, 4000)
    density = special.softmax(a * np.log(x / x.sum()).sum() - n * special.gammaln(a) + special.gammaln(n * a))
    one, rng = candidate("gamma", x), generator(0, "marginal")
    shapes = [draw.shape for _ in range(30) for draw in one.posterior(rng, 100)]
    assert len(set(shapes)) == len(shapes)
    assert stats.kstest(shapes, lambda v: np.interp(v, a, density.cumsum())).pvalue > 1e-3


def test_exponential_latin_hypercube_has_a_draw_in_each_stratum_of_the_trained_posterior():
    draws = candidate("exponential", DATA[:40], DATA[40:]).posterior(generator(0, "latin"), 50, latin=True)
    levels = stats.gamma.cdf([1 / one.mean for one in draws], 60, scale=1 / DATA.sum())
    assert sorted((levels * 50).astype(int)) == list(range(50))


@pytest.mark.parametrize("family", ["gamma", "lognormal", "empirical"])
def test_latin_hypercubes_keep_the_mean_and_cut_its_variance(family):
    one, rng = candidate(family, DATA), generator(0, "latin", family)
    plain, latin = (
        [np.mean([draw.mean for draw in one.posterior(rng, 20, latin=flag)]) for _ in range(60)]
        for flag in (False, True)
    )
    assert stats.ttest_ind(plain, latin, equal_var=False).pvalue > 1e-3
    assert np.var(latin) < np.var(plain) / 3


def test_bayesian_bootstrap_moments():
    means = np.array([draw.mean for draw in candidate("empirical", DATA).posterior(generator(0, "rubin"), 3000)])
    assert stats.ttest_1samp(means, DATA.mean()).pvalue > 1e-3
    assert stats.ttest_1samp((means - DATA.mean()) ** 2, DATA.var() / 61).pvalue > 1e-3


def test_draws_do_not_depend_on_the_other_families_or_the_order():
    among = next(one for one in fit(DATA, FitOptions(), RNG_FOR).candidates if one.family == "weibull")
    among.posterior(generator(0, "earlier"), 5)
    first, second = (one.posterior(generator(0, "draws"), 9) for one in (among, candidate("weibull", DATA[::-1])))
    assert [one.parameters for one in first] == [one.parameters for one in second]


@pytest.mark.parametrize(
    ("spec", "reference", "fixed"),
    [
        ({"family": "gamma", "shape": 0.6, "scale": 2}, stats.gamma, {"floc": 0}),
        ({"family": "weibull", "shape": 3, "scale": 2}, stats.weibull_min, {"floc": 0}),
        ({"family": "lognormal", "mu": 0, "sigma": 1}, stats.lognorm, {"floc": 0}),
        ({"family": "beta", "a": 2, "b": 5}, stats.beta, {"floc": 0, "fscale": 1}),
        ({"family": "loglogistic", "shape": 3, "scale": 2}, stats.fisk, {"floc": 0}),
        ({"family": "lomax", "shape": 2, "scale": 3}, stats.lomax, {"floc": 0}),
        ({"family": "johnson_su", "gamma": -1, "delta": 1.2, "location": 1, "scale": 3}, stats.johnsonsu, {}),
        ({"family": "uniform", "low": 2, "high": 5}, stats.uniform, {}),
        ({"family": "shifted_exponential", "mean": 2, "shift": 5}, stats.expon, {}),
    ],
)
def test_estimates_match_scipy(spec, reference, fixed):
    x, levels = distribution(spec).sample(generator(0, "mle"), 400), [0.1, 0.5, 0.9]
    expected = reference(*reference.fit(x, **fixed)).ppf(levels)
    np.testing.assert_allclose(candidate(spec["family"], x).mle.ppf(levels), expected, rtol=1e-3)


@pytest.mark.parametrize(
    "spec",
    [
        {"family": "triangular", "low": 1, "mode": 2, "high": 5},
        {"family": "shifted_gamma", "shape": 0.7, "scale": 2, "shift": 3},
        {"family": "shifted_weibull", "shape": 2, "scale": 2, "shift": 3},
        {"family": "shifted_lognormal", "mu": 0, "sigma": 0.6, "shift": -3},
        {"family": "negative_binomial", "n": 2, "p": 0.3},
        {"family": "zero_inflated_negative_binomial", "n": 4, "p": 0.4, "zero": 0.2},
        {"family": "pert", "low": 1, "mode": 2, "high": 5},
        {"family": "johnson_sb", "gamma": 0.5, "delta": 0.8, "low": 2, "high": 7},
        {"family": "lognormal_mixture", "weight": 0.4, "mu1": 0, "sigma1": 0.3, "mu2": 1.5, "sigma2": 0.4},
    ],
    ids=lambda spec: spec["family"],
)
def test_large_samples_find_the_truth(spec):
    truth, rng = distribution(spec), generator(0, "truth")
    one = candidate(spec["family"], truth.sample(rng, 3000))
    draws = one.posterior(rng, 200)
    for name, value in truth.parameters.items():
        values = [draw.parameters[name] for draw in draws]
        assert abs(np.mean(values) - value) < 4 * np.std(values)
        assert abs(one.refit(rng, 1)[0].parameters[name] - one.mle.parameters[name]) < 5 * np.std(values)


@pytest.mark.parametrize(
    ("family", "n"),
    [(family, 15) for family in ("exponential", "gamma", "weibull", "lognormal", "poisson", "geometric", "bernoulli")]
    + [("gamma", 300)],
)
def test_refits_are_distributed_as_fits_to_resamples(family, n):
    rng = generator(0, "refit", family)
    one = candidate(family, distribution({"family": family, **PROPER[family][1](rng)}).sample(rng, n))
    direct, quick = [candidate(family, one.mle.sample(rng, n)).mle for _ in range(500)], one.refit(rng, 2000)
    for name in one.mle.parameters:
        first, second = (np.round([fitted.parameters[name] for fitted in fits], 9) for fits in (direct, quick))
        assert stats.ks_2samp(first, second).pvalue > 1e-3


def test_covariance_is_the_inverse_information():
    one = candidate("gamma", DATA)
    a = one.mle.shape
    expected = np.diag([1 / (a * a * special.polygamma(1, a) - a), 1 / a]) / len(DATA)
    np.testing.assert_allclose(one.covariance, expected, atol=1e-6)
    assert one.at(one.theta).parameters == one.mle.parameters
    for family in ("uniform", "empirical"):
        with pytest.raises(NoEstimate, match="resamples"):
            _ = candidate(family, DATA).covariance


@pytest.mark.parametrize(
    ("read", "frozen"),
    [
        (GammaPrior.read, lambda p: stats.gamma(p.shape, scale=1 / p.rate)),
        (partial(GammaPrior.read, inverse=True), lambda p: stats.invgamma(p.shape, scale=p.rate)),
        (BetaPrior.read, lambda p: stats.beta(p.a, p.b)),
        (NormalPrior.read, lambda p: stats.norm(p.mean, p.sd)),
        (partial(NormalPrior.read, df=5), lambda p: stats.t(5, p.mean, p.sd)),
    ],
)
def test_priors_match_moments_and_quantiles(read, frozen):
    matched = frozen(read(Spec("a prior", {"mean": 0.3, "sd": 0.1})))
    assert (matched.mean(), matched.std()) == pytest.approx((0.3, 0.1))
    matched = frozen(read(Spec("a prior", {"quantiles": {"0.5": 0.2, 0.95: 0.6}})))
    assert matched.ppf([0.5, 0.95]) == pytest.approx([0.2, 0.6])
