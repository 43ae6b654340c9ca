import itertools

import numpy as np
import pytest
from scipy import stats

from sim.analysis.metamodel import CASES, validate
from sim.analysis.metamodel.binomial import compare_tests
from sim.analysis.metamodel.fitting import Moments, lack_of_fit, least_squares, moments, standard_errors
from sim.errors import BadInput

LINE = np.array([[-1.0], [0.0], [1.0]])
GRID = np.array(list(itertools.product([10.0, 20.0, 50.0], [0.1, 0.2, 0.3])))
FIVE = np.vander(np.linspace(-1, 1, 5), 2, increasing=True)


def noise(rng, deviations, m, correlation=0.0, sets=()):
    own, shared = rng.normal(size=(*sets, len(deviations), m)), rng.normal(size=(*sets, 1, m))
    return np.array(deviations)[:, None] * (np.sqrt(1 - correlation) * own + np.sqrt(correlation) * shared)


def covariance_of_means(y, case):
    full = np.cov(y) / y.shape[1]
    return {"common": full, "unequal": np.diag(full.diagonal()), "pooled": full.diagonal().mean() * np.eye(len(y))}[
        case
    ]


def gls(x, w, v):
    precision = np.linalg.inv(v)
    return np.linalg.solve(x.T @ precision @ x, x.T @ precision @ w)


@pytest.mark.parametrize("case", CASES)
def test_fit_and_statistics_match_textbook_formulas_in_the_users_units(case):
    rng = np.random.default_rng(1)
    a, b = GRID.T
    x = np.column_stack([np.ones(9), a, b, a * a, a * b, b * b])
    y = (3 + a * b + 40 * b * b)[:, None] + noise(rng, np.linspace(1, 3, 9), 20, 0.5)
    result = validate(GRID, y, rng, names=["a", "b"], degree=2, case=case, resamples=20)

    w, v = y.mean(axis=1), covariance_of_means(y, case)
    beta = gls(x, w, v)
    assert list(result.coefficients) == ["intercept", "a", "b", "a^2", "a*b", "b^2"]
    assert list(result.coefficients.values()) == pytest.approx(beta)
    if case != "common":
        expected = np.sqrt(np.linalg.inv(x.T @ np.linalg.inv(v) @ x).diagonal())
        assert list(result.standard_errors.values()) == pytest.approx(expected)

    t = []
    for i in range(9):
        rest = np.arange(9) != i
        estimator = gls(x[rest], np.eye(8), v[rest][:, rest])
        carried = np.linalg.solve(v[rest][:, rest], v[rest, i]) @ (np.eye(8) - x[rest] @ estimator)
        error = np.insert(-(x[i] @ estimator + carried), i, 1)
        t.append(abs(error @ w) / np.sqrt(error @ v @ error))
    r2 = 1 - np.mean((w - x @ beta) ** 2) / w.var()
    expected = {"r_squared": r2, "adjusted_r_squared": 1 - (1 - r2) * 8 / 3, "max_t": max(t)}
    expected["rho"] = stats.pearsonr(w, x @ beta).statistic
    relative = abs(1 - x @ beta / w)
    expected |= {"mean_relative_error": relative.mean(), "max_relative_error": relative.max()}
    assert {name: result.statistics[name].value for name in expected} == pytest.approx(expected)


def test_classical_test_is_the_nested_anova_with_unequal_replications():
    rng = np.random.default_rng(2)
    counts = [1, 4, 7, 2, 3]
    y = [rng.normal(size=m) for m in counts]
    result = validate(FIVE[:, 1:], y, rng, case="pooled")
    line = np.linalg.lstsq(np.repeat(FIVE, counts, axis=0), np.concatenate(y))[1][0]
    pure = sum(runs.var() * runs.size for runs in y)
    assert result.df == (3, 12)
    assert result.p_value == pytest.approx(stats.f.sf((line - pure) / 3 / (pure / 12), 3, 12))


def test_unequal_test_of_a_constant_is_welchs_anova():
    rng = np.random.default_rng(3)
    counts = np.array([5, 9, 14, 6])
    y = [rng.normal(0, m, size=m) for m in counts]
    f, df = lack_of_fit(least_squares(np.ones((4, 1)), moments(y, "unequal")), counts, "unequal")
    welch = stats.f_oneway(*y, equal_var=False)
    assert (f[0], stats.f.sf(f[0], 3, df[0])) == pytest.approx((welch.statistic, welch.pvalue))


def test_raos_statistic_follows_its_f_distribution_and_the_coefficients_their_t():
    m, counts = 8, np.full(5, 8)
    y = noise(np.random.default_rng(4), [1, 2, 0.2, 3, 1], m, 0.9, (10_000,))
    centred = y - y.mean(axis=2, keepdims=True)
    fit = least_squares(FIVE, Moments(y.mean(axis=2), centred @ centred.mT / (m * (m - 1))))
    f, df = lack_of_fit(fit, counts, "common")
    assert df[0] == m - 3
    assert stats.kstest(f, stats.f(3, m - 3).cdf).pvalue > 0.001
    t = fit.coefficients / standard_errors(fit, np.eye(2), counts, "common")
    assert stats.kstest(t[:, 1], stats.t(m - 4).cdf).pvalue > 0.001


@pytest.mark.parametrize("case", CASES)
def test_bootstrap_matches_a_literal_resampling_of_deviations(case):
    rng = np.random.default_rng(5)
    y = 4 * FIVE[:, 1:] ** 2 + np.exp(noise(rng, [0.3, 1, 0.5, 0.8, 0.2], 15, 0.7))
    result = validate(FIVE[:, 1:], y, rng, case=case, resamples=5000)
    deviations = (y - y.mean(axis=1, keepdims=True)) * np.sqrt(15 / 14)
    draw = {
        "pooled": lambda: rng.choice(deviations.ravel(), y.shape),
        "unequal": lambda: np.array([rng.choice(row, 15) for row in deviations]),
        "common": lambda: rng.choice(deviations, 15, axis=1),
    }[case]
    literal = []
    for _ in range(1000):
        star = result.fitted[:, None] + draw()
        fit = least_squares(FIVE, moments(star, case))
        r2 = 1 - np.mean((fit.means - fit.fitted) ** 2) / fit.means.var()
        literal.append((lack_of_fit(fit, np.full(5, 15), case)[0][0], r2))
    for name, values in zip(["f", "r_squared"], np.transpose(literal), strict=True):
        assert stats.ks_2samp(result.statistics[name].distribution, values).pvalue > 0.001
    assert result.rejected_by_f and result.rejected_by_bootstrap
    assert result.statistics["r_squared"].value < result.statistics["r_squared"].critical


@pytest.mark.parametrize(
    ("case", "deviations", "correlation"),
    [("pooled", [1, 1, 1], 0), ("unequal", [1, 1.818, 0.182], 0), ("common", [1, 1.818, 0.182], 0.9)],
)
def test_both_tests_reject_a_valid_metamodel_at_rate_alpha(case, deviations, correlation):
    rng = np.random.default_rng(6)
    results = [
        validate(LINE, LINE + errors, rng, case=case, alpha=0.2, resamples=49, other_statistics=False)
        for errors in noise(rng, deviations, 53, correlation, (400,))
    ]
    rates = compare_tests([r.rejected_by_f for r in results], [r.rejected_by_bootstrap for r in results], 0.2)
    assert min(rates.f_p_value, rates.bootstrap_p_value) > 0.001
    assert list(results[0].statistics) == ["f"]


def test_critical_value_is_the_papers():
    rng = np.random.default_rng(7)
    result = validate(LINE, rng.normal(size=(3, 53)), rng, case="common", alpha=0.2)
    assert result.df == (1, 52)
    assert result.critical == pytest.approx(1.6849, abs=5e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("case", "m"), [("unequal", 2), ("common", 6)])
def test_singular_resamples_are_counted(case, m):
    rng = np.random.default_rng(8)
    result = validate(FIVE[:, 1:], noise(rng, [1, 10, 1e-3, 1, 1e3], m, 0.99), rng, case=case)
    assert result.degenerate > 0.05
    assert np.isfinite(result.statistics["f"].distribution).all()


def test_nearly_dependent_points_survive_singular_resamples():
    rng = np.random.default_rng(9)
    result = validate(FIVE[:, 1:], FIVE[:, 1:] ** 2 + noise(rng, [1] * 5, 8, 1 - 1e-9), rng, case="common")
    assert result.rejected_by_f


def test_comparison_gives_the_p_values_of_table_3():
    result = compare_tests(np.repeat([0, 1, 1], [73, 3, 24]), np.repeat([0, 0, 1], [73, 3, 24]), 0.2)
    assert (result.bootstrap_p_value, result.f_p_value, result.p_value) == pytest.approx(
        (0.3176, 0.1027, 0.25), abs=5e-5
    )
    assert compare_tests([True, False], [True, False], 0.2).p_value == 1


Y = np.random.default_rng(10).normal(size=(9, 12))


@pytest.mark.parametrize(
    ("points", "y", "options", "message"),
    [
        (LINE, Y[:3], {"degree": 2}, "saturated.*at least 4 distinct points, or lower degree"),
        (FIVE[:, [1, 1]], Y[:5], {}, "collinear.*x2"),
        (np.array(list(itertools.product([0, 1], range(4)))), Y[:8], {"degree": 2}, "add values of x1"),
        (FIVE, Y[:5], {}, "x1 has a single value"),
        (LINE, Y[:3, :1], {"case": "pooled"}, "too few replications"),
        (LINE, [Y[0], Y[1], Y[2, :1]], {"case": "unequal"}, "x1=1 has one run"),
        (LINE, Y[:3, :3], {"case": "common"}, "too few replications.*at least 4"),
        (LINE, [Y[0], Y[1], Y[2, :9]], {"case": "common"}, "same replications"),
        (LINE, [Y[0], Y[1], Y[0] + Y[1]], {"case": "common"}, "singular.*independently"),
        (LINE, [Y[0], np.full(12, 0.1), Y[2]], {"case": "unequal"}, "singular.*x1=0"),
        (LINE, np.ones((3, 4)), {"case": "pooled"}, "no noise"),
        (LINE, Y[:3] * np.inf, {}, "not finite"),
        (LINE, Y[:3], {"alpha": 5}, "between 0 and 1"),
        (LINE, Y[:3], {"resamples": 5}, "at least 20"),
        (LINE, Y[:3], {"case": "crn"}, "pooled, unequal, common"),
        (LINE, Y[:3], {"degree": 0}, "1 or more"),
    ],
)
def test_unusable_input_says_what_to_change(points, y, options, message):
    with pytest.raises(BadInput, match=message):
        validate(points, y, np.random.default_rng(11), **options)
