"""A known table of rates, against the theory of the Poisson process."""

import numpy as np
import pytest
from scipy import stats

import macrorep
from sim.inputs.processes.rates import Rates, known_rates

HOURLY = np.array([3.0, 0.0, 6.0, 14.0, 2.0])
LEVEL = 0.001


def stream(rates, seed=0, common=False):
    return rates.open(np.random.default_rng(seed), common)


def test_each_step_has_a_poisson_count_and_the_night_has_none():
    days = 4000
    times = stream(Rates(HOURLY[None], 1.0, 24.0)).times(24.0 * days)
    counts = np.bincount(times.astype(int), minlength=24 * days).reshape(days, 24)
    assert not counts[:, 5:].any() and not counts[:, 1].any()
    assert np.all(np.abs(counts[:, :5].mean(axis=0) - HOURLY) <= 4 * np.sqrt(HOURLY / days))
    assert np.all(np.abs(counts[:, :5].var(axis=0) - HOURLY) <= 4 * np.sqrt((HOURLY + 2 * HOURLY**2) / days))
    assert stats.kstest(times % 1, "uniform").pvalue > LEVEL


@pytest.mark.parametrize("common", [False, True])
def test_days_with_levels_have_negative_binomial_totals(common):
    days, cv = 4000, 0.3
    times = stream(Rates(HOURLY[None], 1.0, 24.0, cv), common=common).times(24.0 * days)
    totals, shape = np.bincount((times // 24).astype(int), minlength=days), cv**-2
    law = stats.nbinom(shape, shape / (shape + HOURLY.sum()))
    spread = law.cdf(totals - 1) + np.random.default_rng(1).random(days) * law.pmf(totals)
    assert stats.kstest(spread, "uniform").pvalue > LEVEL


def test_the_number_in_an_infinite_server_queue_matches_its_formula():
    """Eick, Massey and Whitt (1993): it is Poisson, with the mean of the integral of rate(s) P(S > t - s)."""
    at, runs, service = 4.5, 3000, stats.lognorm(0.8, scale=0.7)

    def busy(inputs, rng):
        times = inputs["gap"].times(at)
        return np.sum(times + inputs["service"].draw(len(times)) > at)

    inputs = {"gap": {"family": "arrivals", "rates": HOURLY.tolist(), "step": 1}, "service": service}
    keys = {"methods": ["classical"], "draws": 2, "reps": runs, "executor": "serial", "report": False}
    y = macrorep.analyze(model=busy, inputs=inputs, **keys).runs["y"].to_numpy()
    middles = (np.arange(45_000) + 0.5) * at / 45_000
    mean = at * np.mean(HOURLY[middles.astype(int)] * service.sf(at - middles))
    assert len(y) == runs
    assert y.mean() == pytest.approx(mean, abs=4 * np.sqrt(mean / runs))
    assert y.var() == pytest.approx(mean, abs=4 * np.sqrt((mean + 2 * mean**2) / runs))


def test_every_way_of_reading_gives_the_same_arrivals():
    rates = Rates(HOURLY[None], 1.0, 24.0, 0.2)
    whole, mixed = stream(rates).draw(3000).cumsum(), stream(rates)
    start = np.cumsum([mixed.next(), *mixed.draw(7), mixed.next()])
    middle = mixed.times(1000.0)
    end = middle[-1] + mixed.draw(3000 - len(start) - len(middle)).cumsum()
    assert np.concatenate((start, middle, end)) == pytest.approx(whole)


def test_common_random_numbers_move_the_times_little_when_the_rates_move_little():
    first, second = (stream(Rates(HOURLY[None] * f, 1.0, 5.0, 0.2), common=True).draw(20).cumsum() for f in (1, 1.001))
    assert 0 < np.median(first - second) < 0.01


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"rates": [0, 0]}, "at least one"),
        ({"rates": [1, -1]}, "0 or more"),
        ({"rates": [[1, 2], [3]]}, "equally long"),
        ({"rates": [1, 2], "period": 1}, "period is 1"),
        ({"rates": [1, 2], "cv": -1}, "cv"),
    ],
)
def test_a_wrong_table_is_refused(keys, said):
    with pytest.raises(macrorep.BadInput, match=said):
        known_rates({"family": "arrivals", "step": 1} | keys)
