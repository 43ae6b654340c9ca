import math
from functools import partial

import numpy as np
import pytest
from scipy import special, stats

from sim.inputs import FitOptions, fit
from sim.inputs.remarks import remarks
from sim.streams import generator

RNG_FOR = partial(generator, 0)
DATA = generator(0, "data").gamma(2.0, 3.0, 60)
TRAINING = generator(0, "training").gamma(2.0, 3.0, 30)
COUNTS = generator(0, "counts").poisson(0.4, 50).clip(0, 1).astype(float)
POSITIVE = ["exponential", "gamma", "weibull", "lognormal", "normal"]
NIG = {"mu": 2, "kappa": 0.5, "shape": 3, "scale": 4}
BETA = {"a": 2, "b": 3}


def evidences(data=DATA, training=None, **options):
    result = fit(data, FitOptions(**options), RNG_FOR, training)
    assert not result.failed
    return {one.family: one.log_evidence for one in result.candidates}


def test_training_sample_formulas():
    """The exponential's is printed in Zouaoui (2001, 4.5.2); the others are products of Student t predictives."""
    found = evidences(training=TRAINING, families=["exponential", "normal", "lognormal"], evidence="exact")
    n, t = len(DATA), len(TRAINING)
    total = TRAINING.sum()
    expected = math.lgamma(n + t) - math.lgamma(t) + t * np.log(total) - (n + t) * np.log(total + DATA.sum())
    assert found["exponential"] == pytest.approx(expected)

    def sequential(x):
        return sum(
            stats.t.logpdf(x[k], k - 1, x[:k].mean(), x[:k].std(ddof=1) * np.sqrt(1 + 1 / k)) for k in range(t, n + t)
        )

    both = np.concatenate((TRAINING, DATA))
    assert found["normal"] == pytest.approx(sequential(both))
    assert found["lognormal"] == pytest.approx(sequential(np.log(both)) - np.log(DATA).sum())


@pytest.mark.parametrize(
    ("data", "priors"),
    [
        (DATA, {"exponential": {"shape": 2, "rate": 9}, "normal": NIG, "lognormal": NIG}),
        (COUNTS, {"poisson": {"shape": 2, "rate": 3}, "geometric": BETA, "bernoulli": BETA}),
    ],
)
@pytest.mark.parametrize("made_proper_by", ["prior", "training", "fraction"])
def test_exact_evidence_agrees_with_quadrature(data, priors, made_proper_by):
    run = partial(
        evidences,
        data[:35] if made_proper_by == "training" else data,
        data[35:] if made_proper_by == "training" else None,
        families=list(priors),
        priors=priors if made_proper_by == "prior" else {},
    )
    assert run(evidence="quadrature") == pytest.approx(run(evidence="exact"), abs=1e-3)


@pytest.mark.parametrize("n", [5, 60])
def test_fractional_evidence_agrees_with_integrating_the_scale_out(n):
    x, log_shape = DATA[:n], np.linspace(-12, 7, 4000)
    a = np.exp(log_shape)

    def gamma(b):
        m = b * n
        return (
            (a - 1) * b * np.log(x).sum()
            - m * special.gammaln(a)
            + special.gammaln(m * a)
            - m * a * np.log(b * x.sum())
        )

    def weibull(b):
        m, log_sum = b * n, special.logsumexp(a[:, None] * np.log(x), axis=1, b=b)
        return (m - 1) * log_shape + (a - 1) * b * np.log(x).sum() + special.gammaln(m) - m * log_sum

    found = evidences(x)
    for family, f in {"gamma": gamma, "weibull": weibull}.items():
        assert found[family] == pytest.approx(special.logsumexp(f(1)) - special.logsumexp(f(3 / n)), abs=0.01)


def test_proper_prior_evidence_is_the_prior_mean_of_the_likelihood():
    x, rng = DATA[:8], generator(0, "prior")
    belief = {"shape": 8, "rate": 4}, {"shape": 12, "rate": 2}
    priors = {"weibull": dict(zip(("shape", "scale"), belief, strict=True)), "exponential": belief[0]}
    shape, scale = rng.gamma(8, 1 / 4, (40_000, 1)), rng.gamma(12, 1 / 2, (40_000, 1))
    likelihoods = stats.weibull_min.pdf(x, shape, scale=scale).prod(axis=1)
    for method, draws in {"auto": np.inf, "monte_carlo": 4000}.items():
        found = evidences(x, families=list(priors), priors=priors, evidence=method)["weibull"]
        assert abs(np.exp(found) - likelihoods.mean()) < 4 * likelihoods.std() * np.sqrt(1 / 40_000 + 1 / draws)


def test_uniform_evidence_has_its_closed_form():
    """With the prior 1/(high - low), m observations of range r integrate to r^(1 - m) / (m (m - 1))."""
    x = 1000 + DATA
    n, r = len(x), np.ptp(x)
    expected = (3 - n) * np.log(r) - np.log(n * (n - 1) / 6)
    assert evidences(x, families=["uniform", "normal"])["uniform"] == pytest.approx(expected, abs=0.01)


# Laplace's error is of order 1/n. The simulated methods have 4000 draws or more, and weights of modest variance.
@pytest.mark.parametrize(
    ("method", "error"),
    [
        ("laplace", 0.05),
        ("importance", 0.02),
        ("laplace_metropolis", 0.1),
        ("monte_carlo", 0.15),
    ],
)
def test_approximations_are_close(method, error):
    assert evidences(training=TRAINING, evidence=method) == pytest.approx(evidences(training=TRAINING), abs=error)


def test_laplace_at_the_mle_is_equation_4_7():
    """For the exponential, in the logarithm of the rate, the information is n."""
    rate, n = 1 / DATA.mean(), len(DATA)
    prior = stats.gamma.logpdf(rate, len(TRAINING), scale=1 / TRAINING.sum()) + np.log(rate)
    expected = np.log(2 * np.pi / n) / 2 + stats.expon.logpdf(DATA, scale=1 / rate).sum() + prior
    assert evidences(training=TRAINING, evidence="laplace_mle")["exponential"] == pytest.approx(expected, abs=1e-4)


def test_laplace_at_the_mle_is_close_when_the_data_outweigh_the_prior():
    """It ignores the prior's curvature and slope. T training values make that an error of T (d - chi^2_d) / 2n."""
    data = generator(0, "many").gamma(2.0, 3.0, 6000)
    error = len(TRAINING) * stats.chi2.isf(1e-3, 2) / (2 * len(data))
    assert evidences(data, TRAINING, evidence="laplace_mle") == pytest.approx(evidences(data, TRAINING), abs=error)


def test_schwarz():
    shape, _, scale = stats.gamma.fit(DATA, floc=0)
    expected = stats.gamma.logpdf(DATA, shape, scale=scale).sum() - np.log(len(DATA))
    assert evidences(evidence="schwarz")["gamma"] == pytest.approx(expected)


def test_harmonic_mean_converges_when_the_prior_outweighs_the_data_and_warns():
    result = fit(TRAINING[:5], FitOptions(evidence="harmonic_mean"), RNG_FOR, DATA)
    assert {one.family: one.log_evidence for one in result.candidates} == pytest.approx(
        evidences(TRAINING[:5], DATA), abs=0.1
    )
    assert any(one.warning and "infinite variance" in one.text for one in remarks(result))


@pytest.mark.parametrize("data", [DATA, DATA[:12], (DATA / 2).round() * 1.5], ids=["exact", "small", "rounded"])
@pytest.mark.parametrize(
    "families",
    [None, ["gamma", "uniform", "triangular", "shifted_exponential", "shifted_weibull", "lognormal_mixture"]],
)
def test_unit_and_order_do_not_matter(data, families):
    def probabilities(x):
        result = fit(x, FitOptions(families=families, occam=None), RNG_FOR)
        assert not result.failed
        return {one.family: one.probability for one in result.candidates}

    expected = probabilities(data)
    assert probabilities(np.sort(data)) == expected
    for unit in (1e6, 1e-6):
        assert probabilities(data * unit) == pytest.approx(expected, abs=0.01)


def test_prior_weights_and_occams_window():
    weights = dict(zip(POSITIVE, [5.0, 1.0, 2.0, 1.0, 1.0], strict=True))
    odds = {family: weights[family] * np.exp(value) for family, value in evidences().items()}
    kept = {family: value * (value >= max(odds.values()) / 10) for family, value in odds.items()}
    result = fit(DATA, FitOptions(weights=weights, occam=10), RNG_FOR)
    assert 0 in kept.values()
    assert [one.family for one in result.candidates] == sorted(odds, key=odds.get, reverse=True)
    for one in result.candidates:
        assert one.probability == pytest.approx(kept[one.family] / sum(kept.values()))
