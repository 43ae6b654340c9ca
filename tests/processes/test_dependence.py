"""Joint columns and autocorrelated values, against theory."""

import numpy as np
import pytest
from scipy import signal, stats

from macrorep import BadInput
from sim.inputs.processes import order


def autoregression(rng, n, lag_1):
    return signal.lfilter([np.sqrt(1 - lag_1**2)], [1, -lag_1], rng.standard_normal(n + 200))[200:]


def test_rows_are_drawn_whole_however_they_are_read(resolved, rng):
    a = rng.random(50)
    given = resolved(row={"data": {"a": a, "b": 2 * a}, "columns": ["a", "b"]})["row"]
    stream = given.evidence.fit(None).best.posterior(rng, 1)[0].open(rng, False)
    first, rows = stream.next(), stream.draw(300)
    assert isinstance(first, tuple) and first[1] == 2 * first[0]
    assert rows.shape == (300, 2) and np.array_equal(rows[:, 1], 2 * rows[:, 0])
    assert np.array_equal([stream["b"].next() for _ in range(500)], 2 * stream["a"].draw(500))


@pytest.mark.parametrize("n", [60, 5000])
def test_the_posterior_of_a_sum_has_the_variance_of_correlated_columns(n, resolved, rng):
    table = rng.multivariate_normal([5, 5], [[1, 0.6], [0.6, 1]], n)
    given = resolved(row={"data": {"a": table[:, 0], "b": table[:, 1]}, "columns": ["a", "b"]})["row"]
    sums = [draw.mean.sum() for draw in given.evidence.fit(None).best.posterior(rng, 2000)]
    # Student's t. Where rows share a weight, the variance is itself an estimate from 1,000 blocks.
    expected = table.sum(axis=1).var(ddof=1) / n * (n - 1) / (n - 3)
    assert np.var(sums) == pytest.approx(expected, rel=4 * np.sqrt(2 / 2000 + (2 / 1000 if n > 1000 else 0)))


def test_a_row_that_lacks_a_value_is_counted(resolved):
    given = resolved(row={"data": {"a": [1.5, None, 3.5, 2.5], "b": [2.5, 1.5, 7.5, 4.5]}, "columns": ["a", "b"]})[
        "row"
    ]
    assert given.evidence.size == 3 and "left out 1 row" in " ".join(given.notes)


@pytest.mark.parametrize("lag_1", [-0.4, 0.0, 0.5])
def test_drawn_values_keep_the_autocorrelation_and_the_mean_its_wider_variance(lag_1, resolved, rng):
    n = 4000
    data = autoregression(rng, n, lag_1)
    best = resolved(x={"data": data, "dependent": True})["x"].evidence.fit(None).best
    values = best.mle.open(rng, False).draw(100_000)
    assert np.corrcoef(values[1:], values[:-1])[0, 1] == pytest.approx(lag_1, abs=4 / np.sqrt(n))
    means = [draw.mean for draw in best.posterior(rng, 1000)]
    # Squares have the correlation lag_1 ** 2, and the data are taken to be worth the lesser of the two.
    worst = max(lag_1, lag_1**2)
    error = np.sqrt(2 / 1000 + 2 / n + 4 / n / (1 - lag_1**2))
    assert np.var(means) == pytest.approx((1 + worst) / (1 - worst) / n, rel=4 * error)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"columns": ["a"]}, "two columns"),
        ({"columns": ["a", "a"]}, "twice"),
        ({"columns": ["a", "c"]}, "no column .c."),
        ({"columns": ["a", "b"], "families": ["gamma"]}, "families"),
        ({"column": "a", "dependent": True}, "16 or more"),
        ({"column": "a", "dependent": "yes"}, "true or false"),
    ],
)
def test_keys_that_cannot_be_used_are_refused(keys, said, resolved, rng):
    with pytest.raises(BadInput, match=said):
        resolved(x={"data": {"a": rng.random(10), "b": rng.random(10)}, **keys})


def test_the_rank_correlation_is_spearmans(rng):
    a = rng.integers(8, size=300) * 1.0
    b = 0.05 * a + rng.standard_normal(300)
    ours, theirs = order.correlation(a, b), stats.spearmanr(a, b)
    assert ours.correlation == pytest.approx(theirs.statistic)
    assert ours.p_value == pytest.approx(theirs.pvalue, rel=0.05)
