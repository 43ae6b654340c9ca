import numpy as np
import pytest
from scipy import stats

from macrorep import analyze
from sim.analysis.gibbs import sample_posterior
from sim.analysis.gibbs_variants import MOST_DEGREES, Prior, chains, sample_variant

PRIOR = Prior(centre_precision=0.25, sigma_shape=3.0, sigma_scale=2.0, tau_shape=3.0, tau_scale=2.0)
DRAWS, REPS = 12, 3
SETTINGS = {"level": 0.9, "iterations": 6000, "warmup": 1000}


def from_the_prior(rng, shape, x):
    """Runs from the model itself, and the true values of the four rows that its sampler gives."""
    centres, sigma = rng.normal(0, 2, 2), np.sqrt(2 / rng.gamma(3, size=2))
    p = rng.random() if shape == "two_normals" else 1.0
    nu = rng.integers(1, MOST_DEGREES + 1)
    group = (rng.random(DRAWS) > p).astype(int)
    mu = centres[group] + sigma[group] * (rng.standard_t(nu, DRAWS) if shape == "student" else rng.normal(size=DRAWS))
    tau2 = 2 / rng.gamma(3) * np.exp(x @ rng.normal(size=x.shape[1]))
    y = rng.normal(mu[:, None], np.sqrt(tau2)[:, None], (DRAWS, REPS))
    return y, [centres @ [p, 1 - p], tau2.mean(), mu.var(ddof=1), nu if shape == "student" else min(p, 1 - p)]


@pytest.mark.parametrize(("shape", "terms"), [("student", 0), ("two_normals", 0), ("normal", 2), ("student", 1)])
@pytest.mark.slow
def test_the_true_values_have_uniform_ranks_in_the_posterior(shape, terms):
    """Simulation-based calibration."""
    rng, ranks = np.random.default_rng(1), []
    x = rng.normal(size=(DRAWS, terms))
    for _ in range(400):
        y, truth = from_the_prior(rng, shape, x)
        kept = chains(y, x, shape, PRIOR, rng, 590)[:, 200::10]
        below, equal = (truth > kept.T).sum(axis=0), (truth == kept.T).sum(axis=0)
        ranks.append((below + (equal + 1) * rng.random(4)) / (kept.shape[1] + 1))
    assert min(stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)) > 0.001


def normal_runs(seed, draws=40):
    rng = np.random.default_rng(seed)
    return 5 + rng.normal(size=(draws, 1)) + rng.normal(size=(draws, 4))


def variant(y, shape, x=None):
    x = np.empty((len(y), 0)) if x is None else x
    return sample_variant(y, x, shape, np.random.default_rng(2), **SETTINGS)


def test_the_normal_shape_is_the_published_sampler():
    y = normal_runs(3)
    ours, published = variant(y, "normal")[0], sample_posterior(y, np.random.default_rng(4))
    for mine, theirs in [(ours.beta, published.beta), (ours.tau2, published.tau2)]:
        error = (theirs.upper - theirs.lower) / 3.29 * np.sqrt(1 / mine.ess + 1 / theirs.ess)
        assert mine.mean == pytest.approx(theirs.mean, abs=4 * error)
        # The error of a 95% quantile is 2.1 times that of the mean.
        assert mine.upper == pytest.approx(theirs.upper, abs=4 * 2.1 * error)


def test_the_student_sampler_resists_an_outlying_run_and_the_normal_one_does_not():
    clean = normal_runs(5, draws=100)
    spoilt = clean.copy()
    spoilt[7, 2] += 200
    before = sample_posterior(clean, np.random.default_rng(6)).beta
    half_length = (before.upper - before.lower) / 2
    assert sample_posterior(spoilt, np.random.default_rng(6)).beta.mean - before.mean > 2 * half_length
    after, told = variant(spoilt, "student")
    assert abs(after.beta.mean - before.mean) < half_length and told["degrees_of_freedom"] < 3


def test_two_normals_find_two_modes():
    y = normal_runs(7, draws=100)
    y[:25] += 20
    found, told = variant(y, "two_normals")
    assert told["smaller_weight"] == pytest.approx(26 / 102, abs=4 * 0.043 / np.sqrt(found.beta.ess))
    assert found.beta.lower < y.mean() < found.beta.upper


def test_a_varying_run_variance_trusts_the_quiet_draws():
    rng, x = np.random.default_rng(8), np.linspace(-1.7, 1.7, 60)[:, None]
    y = 0.1 * rng.normal(size=(60, 1)) + np.exp(1.5 * x) * rng.normal(size=(60, 4))
    varying, constant = variant(y, "normal", x)[0].beta, variant(y, "normal")[0].beta
    best = 3.29 / np.sqrt(np.sum(1 / (0.01 + np.exp(3 * x) / 4)))
    assert best / 2 < varying.upper - varying.lower < 2 * best < (constant.upper - constant.lower) / 2


@pytest.mark.parametrize("shape", ["student", "two_normals"])
def test_runs_without_noise_or_without_any_spread(shape):
    means = normal_runs(9)[:, :1]
    found = variant(np.repeat(means, 2, axis=1), shape)[0]
    assert found.tau2.upper < 1e-15 and found.beta.lower < means.mean() < found.beta.upper
    assert variant(np.full((6, 2), 3.0), shape)[0].beta.upper == 3


def test_the_variants_share_the_runs_of_bayes(tmp_path):
    data = np.random.default_rng(10).exponential(2, 50)
    result = analyze(
        model=lambda inputs, rng: inputs["x"].draw(30).mean(),
        inputs={"x": {"data": data, "families": ["exponential"]}},
        methods=["gibbs_student", "gibbs_two_normals", "gibbs"],
        method={name: {"iterations": 6000} for name in ("gibbs_student", "gibbs_two_normals")}
        | {"gibbs": {"run_variance": "varying", "iterations": 6000}},
        draws=30,
        reps=3,
        executor="serial",
        out=tmp_path / "out",
        report=False,
    )
    assert set(result.runs["method"].to_pylist()) == {"bayes", "naive"}
    assert [row["target"] for row in result.results] == ["posterior centre", "posterior mean", "posterior centre"]
    for row in result.results:
        assert row["estimate"] == pytest.approx(data.sum() / 49, abs=row["upper"] - row["lower"])
