"""Advice on y = sum of w_i mean_i + noise, where each mean's variance over the draws is known."""

import numpy as np
import pytest
from scipy import stats

from sim.analysis.advice import advise
from sim.analysis.components import components
from sim.inputs import distribution
from sim.protocol import Draw, Request, Simulated
from sim.streams import generator

SIZES = {"a": 50, "b": 50, "c": 50}
VARIANCES = np.array([6.0, 3.0, 1.0])
NOISE = 4.0


def advice(key, draws, reps, response=lambda z: z @ np.sqrt(VARIANCES), noise=NOISE, sizes=SIZES):
    rng = generator(0, "advice", key)
    z = rng.normal(size=(draws, 3))
    drawn = [
        Draw(
            {
                name: distribution({"family": "normal", "mu": mu, "sigma": 1})
                for name, mu in zip(SIZES, row, strict=True)
            }
        )
        for row in z.tolist()
    ]
    y = response(z)[:, None] + rng.normal(0, np.sqrt(noise * reps), (draws, reps))
    request = Request("bayes", "normal", drawn.__getitem__, draws, reps)
    return advise(Simulated([request], y, np.ones(draws), components(y).noise), sizes, rng)


@pytest.mark.parametrize("reps", [1, 4])
def test_shares_and_narrowing_match_theory_within_their_errors(reps):
    narrowing = 1 - np.sqrt(1 - np.append(VARIANCES, NOISE) / 2 / (VARIANCES.sum() + NOISE))
    expected, repeats = np.concatenate([VARIANCES / VARIANCES.sum(), narrowing]), 16
    found = []
    for repeat in range(repeats):
        one = advice(f"{reps}/{repeat}", 200, reps)
        found.append(
            [(row["share"], row["share_se"]) for row in one["inputs"]]
            + [(row["narrowing"], row["narrowing_se"]) for row in [*one["inputs"], one["runs"]]]
        )
    values, errors = np.transpose(found)
    assert (stats.ttest_1samp(values.T, expected[None]).pvalue > 1e-4).all()
    squares = np.sum(((values - expected[:, None]) / errors) ** 2, axis=1)
    assert (stats.chi2.ppf(1e-4, repeats) < squares).all() and (squares < stats.chi2.isf(1e-4, repeats)).all()


def test_an_interaction_is_reported_as_unexplained():
    """The share of ab in a + ab is 1/2, and its estimate from B draws has a variance of 3/4B."""
    found = advice("product", 1000, 2, lambda z: z[:, 0] + z[:, 0] * z[:, 1], noise=0)
    assert found["unexplained"] == pytest.approx(0.5, abs=4 * np.sqrt(0.75 / 1000))


def test_runs_are_not_said_to_remove_what_is_unexplained():
    """a + 3ab has an input variance of 10, beside a noise of 1."""
    found = advice("untraced", 1000, 2, lambda z: z[:, 0] + 3 * z[:, 0] * z[:, 1], noise=1.0)["runs"]
    assert found["narrowing"] == pytest.approx(1 - np.sqrt(1 - 1 / 22), abs=4 * found["narrowing_se"])


def test_a_sample_of_very_many_draws_gives_the_shares():
    for row, share in zip(advice("many", 4000, 2)["inputs"], VARIANCES / VARIANCES.sum(), strict=True):
        assert row["share"] == pytest.approx(share, abs=4 * row["share_se"])


def test_no_advice_without_enough_draws_or_any_data():
    assert advice("few", 7, 2) is None
    assert advice("known", 50, 2, sizes={}) is None
