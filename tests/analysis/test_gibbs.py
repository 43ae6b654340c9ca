import numpy as np
import pytest
from scipy import signal, stats

from sim.analysis.gibbs import check, diagnose, sample_posterior
from sim.errors import NoEstimate


def runs(draws, reps, sigma):
    rng = np.random.default_rng(1)
    return 5 + sigma * rng.normal(size=(draws, 1)) + rng.normal(size=(draws, reps))


def quadrature(y):
    """The posterior on a grid of (tau, sigma), with mu and beta integrated out of equation 21."""
    draws, reps = y.shape
    tau, sigma = np.meshgrid(np.geomspace(0.2, 5, 500), np.geomspace(1e-4, 100, 1500), sparse=True)
    variance = sigma**2 + tau**2 / reps
    within, between = y.var(axis=1).sum() * reps, y.mean(axis=1).var() * draws
    log_mass = np.log(sigma) - draws * (reps - 1) * np.log(tau) - within / (2 * tau**2)
    log_mass = log_mass - (draws - 1) / 2 * np.log(variance) - between / (2 * variance)
    mass = np.exp(log_mass - log_mass.max())
    return mass / mass.sum(), tau**2, sigma**2, variance / draws


@pytest.mark.parametrize(("draws", "reps", "sigma"), [(12, 4, 1.0), (30, 2, 0.0), (15, 10, 3.0)])
def test_posterior_agrees_with_quadrature(draws, reps, sigma):
    y = runs(draws, reps, sigma)
    mass, tau2, sigma2, beta_variance = quadrature(y)
    posterior = sample_posterior(y, np.random.default_rng(2), level=0.9)

    def agrees(marginal, mean, variance, cdf, grid_error):
        assert marginal.mean == pytest.approx(mean, abs=4 * np.sqrt(variance / marginal.ess))
        tolerance = 4 * np.sqrt(0.05 * 0.95 / marginal.ess) + grid_error
        assert [cdf(marginal.lower), cdf(marginal.upper)] == pytest.approx([0.05, 0.95], abs=tolerance)
        assert marginal.rhat < 1.01

    def beta_cdf(x):
        return (mass * stats.norm.cdf(x, y.mean(), np.sqrt(beta_variance))).sum()

    agrees(posterior.beta, y.mean(), (mass * beta_variance).sum(), beta_cdf, 0)
    for marginal, grid, axis in [(posterior.tau2, tau2.ravel(), 0), (posterior.sigma2, sigma2.ravel(), 1)]:
        p = mass.sum(axis=axis)
        midpoints = np.cumsum(p) - p / 2
        cdf = lambda x, grid=grid, midpoints=midpoints: np.interp(x, grid, midpoints)  # noqa: E731
        agrees(marginal, p @ grid, p @ (grid - p @ grid) ** 2, cdf, p.max() ** 2)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_units_do_not_matter_even_from_the_fallback_start(scale):
    y = runs(20, 5, 0.0)
    y -= 0.9 * y.mean(axis=1, keepdims=True)
    assert y.mean(axis=1).var(ddof=1) < y.var(axis=1, ddof=1).mean() / 5
    plain, scaled = (
        sample_posterior(values, np.random.default_rng(3), iterations=200, warmup=0) for values in (y, scale * (y + 7))
    )
    assert scaled.beta.upper / scale == pytest.approx(plain.beta.upper + 7)
    assert scaled.tau2.lower / scale**2 == pytest.approx(plain.tau2.lower)
    assert scaled.sigma2.mean / scale**2 == pytest.approx(plain.sigma2.mean)


def test_without_noise_beta_has_a_t_posterior():
    means = runs(10, 1, 1.0)
    posterior = sample_posterior(np.repeat(means, 3, axis=1), np.random.default_rng(4))
    assert posterior.tau2.upper == 0
    reached = stats.t.cdf(posterior.beta.upper, 8, means.mean(), np.sqrt(means.var() / 8))
    assert reached == pytest.approx(0.95, abs=4 * np.sqrt(0.05 * 0.95 / posterior.beta.ess))


def test_constant_output_gives_point_masses():
    posterior = sample_posterior(np.full((6, 3), 0.1), np.random.default_rng(5))
    assert (posterior.beta.lower, posterior.beta.upper, posterior.sigma2.upper) == (0.1, 0.1, 0)


@pytest.mark.parametrize("phi", [0.0, 0.9, 0.99])
def test_effective_size_of_an_autoregression(phi):
    chains = signal.lfilter([1], [1, -phi], np.random.default_rng(6).normal(size=(20, 45_000)))
    sizes = np.array([diagnose(chain)[1] for chain in chains])
    assert np.median(sizes) == pytest.approx(45_000 * (1 - phi) / (1 + phi), abs=4 * 1.25 * stats.sem(sizes))


def test_rhat_sees_a_drift():
    assert diagnose(np.random.default_rng(7).normal(size=2000) + np.linspace(0, 3, 2000))[0] > 1.2


@pytest.mark.parametrize(("draws", "reps", "remedy"), [(4, 3, "raise draws"), (9, 1, "raise reps")])
def test_too_few_runs_name_the_remedy(draws, reps, remedy):
    with pytest.raises(NoEstimate, match=remedy):
        check(runs(draws, reps, 1))
