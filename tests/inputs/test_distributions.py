"""The contract that every family meets, against SciPy."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

from sim import registry
from sim.errors import BadInput
from sim.inputs import distribution
from sim.inputs.spec import FAMILIES

LogNormal = stats.make_distribution(stats.lognorm)


class Blend:
    """SciPy's mixture, under the names of its frozen distributions."""

    def __init__(self, weights, *components):
        blend = stats.Mixture(components, weights=weights)
        self.cdf, self.ppf, self.logpdf = blend.cdf, blend.icdf, blend.logpdf
        self.mean, self.var, self.support = blend.mean, blend.variance, blend.support


class Inflated:
    """A frozen distribution with a share of extra zeros."""

    def __init__(self, zero, base):
        self.zero, self.base, self.support = zero, base, base.support

    def cdf(self, x):
        return self.zero * (x >= 0) + (1 - self.zero) * self.base.cdf(x)

    def ppf(self, u):
        return np.where(u <= self.zero, 0, self.base.ppf((u - self.zero) / (1 - self.zero)))

    def logpdf(self, x):
        return np.where(x == 0, np.log(self.zero), np.log1p(-self.zero) + self.base.logpdf(x))

    def logpmf(self, x):
        with np.errstate(divide="ignore"):
            return np.log(self.zero * (x == 0) + (1 - self.zero) * self.base.pmf(x))

    def mean(self):
        return (1 - self.zero) * self.base.mean()

    def var(self):
        return (1 - self.zero) * self.base.moment(2) - self.mean() ** 2


class Positive:
    """A frozen distribution without its negative values."""

    def __init__(self, base):
        self.base, self.kept = base, base.sf(0)

    def cdf(self, x):
        return 1 - self.base.sf(np.maximum(x, 0)) / self.kept

    def ppf(self, u):
        return self.base.isf((1 - u) * self.kept)

    def logpdf(self, x):
        return np.where(x >= 0, self.base.logpdf(x) - np.log(self.kept), -np.inf)

    def mean(self):
        return self.base.expect(lb=0, conditional=True)

    def var(self):
        return self.base.expect(np.square, lb=0, conditional=True) - self.mean() ** 2

    def support(self):
        return 0, np.inf


SU = {"gamma": -1, "delta": 2, "location": 1, "scale": 3}
PARTS = [
    {"weight": 0.6, "family": "uniform", "low": 1, "high": 3},
    {"weight": 0.3, "family": "normal", "mu": 5, "sigma": 1},
    {"weight": 0.1, "family": "lognormal", "mu": 0, "sigma": 0.5},
]
CASES = [
    ("exponential", {"mean": 2}, stats.expon(scale=2)),
    ("exponential", {"rate": 4}, stats.expon(scale=0.25)),
    ("gamma", {"shape": 0.7, "scale": 3}, stats.gamma(0.7, scale=3)),
    ("weibull", {"shape": 1.7, "scale": 3}, stats.weibull_min(1.7, scale=3)),
    ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
    ("lognormal", {"mean": 2, "sd": 2}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ("normal", {"mean": -1, "sd": 2}, stats.norm(-1, 2)),
    ("normal", {"mu": 1, "sigma": 2, "positive": True}, stats.truncnorm(-0.5, np.inf, 1, 2)),
    ("normal", {"mu": -8, "sigma": 1, "positive": True}, stats.truncnorm(8, np.inf, -8, 1)),
    ("uniform", {"low": 1, "high": 4}, stats.uniform(1, 3)),
    ("triangular", {"low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ("triangular", {"low": 1, "mode": 1, "high": 5}, stats.triang(0, 1, 4)),
    ("triangular", {"low": 1, "mode": 5, "high": 5}, stats.triang(1, 1, 4)),
    ("pert", {"low": 1, "mode": 2, "high": 5}, stats.beta(2, 4, 1, 4)),
    ("beta", {"a": 2, "b": 3, "low": 1, "high": 3}, stats.beta(2, 3, 1, 2)),
    ("shifted_exponential", {"mean": 2, "shift": 1}, stats.expon(1, 2)),
    ("shifted_gamma", {"shape": 2, "scale": 3, "shift": -1}, stats.gamma(2, -1, 3)),
    ("shifted_weibull", {"shape": 2, "scale": 3, "shift": 1}, stats.weibull_min(2, 1, 3)),
    ("shifted_lognormal", {"mu": 0, "sigma": 0.4, "shift": 2}, stats.lognorm(0.4, 2)),
    (
        "lognormal_mixture",
        {"weight": 0.3, "mu1": 0, "sigma1": 0.3, "mu2": 1, "sigma2": 0.5},
        Blend([0.3, 0.7], LogNormal(s=0.3), LogNormal(s=0.5) * np.e),
    ),
    (
        "mixture",
        {"components": PARTS},
        Blend([0.6, 0.3, 0.1], stats.Uniform(a=1, b=3), stats.Normal(mu=5, sigma=1), LogNormal(s=0.5)),
    ),
    ("loglogistic", {"shape": 4.5, "scale": 3}, stats.fisk(4.5, scale=3)),
    ("lomax", {"shape": 4.5, "scale": 3}, stats.lomax(4.5, scale=3)),
    ("johnson_su", SU, stats.johnsonsu(-1, 2, 1, 3)),
    ("johnson_su", SU | {"positive": True}, Positive(stats.johnsonsu(-1, 2, 1, 3))),
    ("johnson_sb", {"gamma": 0.5, "delta": 0.8, "low": 1, "high": 4}, stats.johnsonsb(0.5, 0.8, 1, 3)),
    ("bezier", {"x": [1, 2, 3, 4], "p": [0, 0, 1, 1]}, stats.beta(2, 2, 1, 3)),
    ("bezier", {"x": [0, 0, 0, 2], "p": [0, 0, 1 / 3, 1]}, stats.beta(2 / 3, 1, 0, 2)),  # x = 2 t^3 and p = t^2
    *(
        (f"zero_inflated_{family}", parameters | {"zero": 0.2}, Inflated(0.2, base))
        for family, parameters, base in [
            ("exponential", {"mean": 2}, stats.expon(scale=2)),
            ("gamma", {"shape": 0.7, "scale": 3}, stats.gamma(0.7, scale=3)),
            ("weibull", {"shape": 1.7, "scale": 3}, stats.weibull_min(1.7, scale=3)),
            ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
            ("normal", {"mu": 1, "sigma": 2}, stats.truncnorm(-0.5, np.inf, 1, 2)),
            ("loglogistic", {"shape": 4.5, "scale": 3}, stats.fisk(4.5, scale=3)),
            ("poisson", {"mean": 3.5}, stats.poisson(3.5)),
            ("negative_binomial", {"n": 2.5, "p": 0.3}, stats.nbinom(2.5, 0.3)),
        ]
    ),
    ("poisson", {"mean": 3.5}, stats.poisson(3.5)),
    ("poisson", {"mean": 20_000}, stats.poisson(20_000)),
    ("geometric", {"p": 0.3}, stats.geom(0.3, loc=-1)),
    ("negative_binomial", {"n": 2.5, "p": 0.3}, stats.nbinom(2.5, 0.3)),
    ("bernoulli", {"p": 0.3}, stats.bernoulli(0.3)),
    ("empirical", {"values": [7, 1, 2, 2]}, stats.rv_discrete(values=([1, 2, 7], [0.25, 0.5, 0.25]))),
    ("constant", {"value": 3}, stats.rv_discrete(values=([3], [1.0]))),
]
LEVELS = np.array([0.001, 0.05, 0.31, 0.52, 0.8, 0.999])


@pytest.fixture(params=CASES, ids=[case[0] for case in CASES])
def pair(request):
    family, parameters, reference = request.param
    ours = distribution({"family": family, **parameters})
    assert ours.family == family
    return ours, reference


def test_every_family_is_under_contract():
    assert {case[0] for case in CASES} == set(registry.names(FAMILIES))


def test_functions_and_moments(pair):
    ours, reference = pair
    x = reference.ppf(LEVELS)
    np.testing.assert_allclose(ours.ppf(LEVELS), x, rtol=1e-8)
    x = np.concatenate((x, x + 0.25, [x[0] - 20]))
    np.testing.assert_allclose(ours.cdf(x), reference.cdf(x), atol=1e-10)
    np.testing.assert_allclose(ours.logpdf(x), (reference.logpmf if ours.discrete else reference.logpdf)(x), atol=1e-8)
    np.testing.assert_allclose(np.exp(ours.logsf(x)), 1 - reference.cdf(x), atol=1e-10)
    assert (ours.mean, ours.variance) == pytest.approx((reference.mean(), reference.var()), rel=1e-7)
    assert ours.lowest == reference.support()[0]
    assert ours.ppf(0.52) == ours.ppf(LEVELS)[3]


@pytest.mark.parametrize("method", ["sample", "sample_smoothly"])
def test_samples_follow_the_distribution(pair, method):
    ours, reference = pair
    draw, rng = getattr(ours, method), np.random.default_rng(1)
    x = draw(rng, 5000)
    assert x.dtype == np.float64 and x.flags.writeable and x.shape == (5000,)
    assert x.min() >= ours.lowest and draw(rng, 0).shape == (0,)
    edges = reference.ppf(LEVELS)
    p = reference.cdf(edges)
    assert (np.abs((x[:, None] <= edges).mean(axis=0) - p) <= 4.5 * np.sqrt(p * (1 - p) / len(x)) + 1e-12).all()


def test_survives_pickle_and_json(pair):
    ours = pair[0]
    ours.features()  # What it keeps from being used is no parameter.
    copies = [pickle.loads(pickle.dumps(ours))]
    if ours.family != "empirical":
        copies.append(distribution({"family": ours.family, **json.loads(json.dumps(ours.parameters))}))
    for copy in copies:
        np.testing.assert_allclose(copy.ppf(LEVELS), ours.ppf(LEVELS))


LAWS = [distribution({"family": family, **parameters}) for family, parameters, _ in CASES]
MOVABLE = [one for one in LAWS if not one.discrete and one.family not in ("mixture", "bezier")]


@pytest.mark.parametrize("ours", MOVABLE, ids=lambda one: one.family)
def test_smooth_samples_move_little_with_the_parameters(ours):
    moved = {name: value if isinstance(value, bool) else value * 1.001 for name, value in ours.parameters.items()}
    other = distribution({"family": ours.family, **moved})
    first, second = (one.sample_smoothly(np.random.default_rng(2), 2000) for one in (ours, other))
    assert np.abs(first - second).max() < 0.1 * ours.variance**0.5


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"family": "lognorml"}, "did you mean lognormal"),
        ({"mean": 1}, "needs a family"),
        ({"family": "gamma", "shap": 1, "scale": 1}, "did you mean shape"),
        ({"family": "gamma", "shape": -1, "scale": 1}, "shape of gamma must be a number above 0"),
        ({"family": "exponential", "mean": 1, "rate": 1}, "exactly one of mean and rate"),
        ({"family": "exponential", "mean": "1 min"}, "mean of exponential"),
        ({"family": "normal", "mu": float("nan"), "sigma": 1}, "finite"),
        ({"family": "uniform", "low": 2, "high": 1}, "below high"),
        ({"family": "triangular", "low": 0, "mode": 3, "high": 1}, "mode"),
        ({"family": "shifted_gamma", "shape": 1, "scale": 1}, "needs shift"),
        ({"family": "pert", "low": 0, "mode": 3, "high": 1}, "mode of pert"),
        ({"family": "zero_inflated_gamma", "shape": 1, "scale": 1}, "needs zero"),
        ({"family": "zero_inflated_normal", "mu": 1, "sigma": 1, "zero": 0.1, "positive": False}, "never negative"),
        ({"family": "bezier", "x": [0, 2, 1], "p": [0, 0.5, 1]}, "x of bezier must rise"),
        ({"family": "bezier", "x": [0, 1, 2], "p": [0, 0.5, 0.9]}, "from 0 to 1"),
        ({"family": "geometric", "p": 0}, "above 0"),
        ({"family": "empirical", "values": []}, "not empty"),
        ({"family": "mixture", "components": PARTS[:2]}, "add up to 1"),
        ({"family": "mixture", "components": [{"weight": 1, "family": "gamma"}]}, "component 1: gamma needs shape"),
    ],
)
def test_bad_specs_name_the_remedy(spec, message):
    with pytest.raises(BadInput, match=message):
        distribution(spec)
