"""The arithmetic of choices and plans."""

import numpy as np
import pytest
from scipy import stats

from sim.analysis.choice import Belief, chances_of_best, tails
from sim.analysis.plan import Outlook

DRAWS = 4000


def excess(means):
    """Independent standard normal responses with these means, each less the first."""
    values = np.random.default_rng(0).normal(means, 1.0, (DRAWS, len(means))).T
    return {str(i): Belief(np.sort(own - values[0]), own - values[0]) for i, own in enumerate(values) if i}


def outlook(costs=(1, 1), shares=(0.8, 0.2)):
    """Inputs of 100 values each, which add variances of 4 and 1."""
    return Outlook(2 * np.sqrt(5), np.array(shares), np.array([100.0, 100.0]), np.array(costs, float))


def test_the_chances_of_being_best_match_the_normal_integral():
    means, x = np.array([0.0, 0.3, 1.0]), np.linspace(-8, 8, 2001)[:, None]
    above = stats.norm.sf(x, means)
    exact = np.trapezoid(stats.norm.pdf(x, means) * above.prod(axis=1, keepdims=True) / above, x, axis=0)
    assert list(chances_of_best(excess(means), "0").values()) == pytest.approx(exact, abs=3 * 0.5 / np.sqrt(DRAWS))


@pytest.mark.parametrize(("others", "critical"), [(1, 1.645), (2, 1.916), (9, 2.417)])
def test_a_scenario_is_ruled_out_at_dunnetts_critical_value(others, critical):
    """One-sided, at 5%. The standard error of a simulated critical value is about 0.03."""
    found = tails(excess(np.zeros(others + 1)), "0", 0.9, np.random.default_rng(1))
    assert stats.norm.isf(list(found.values())) == pytest.approx(critical, abs=0.1)


def test_a_spend_follows_neymans_allocation():
    more = outlook().for_spend(400)
    assert more.tolist() == [300, 100]
    assert outlook().length(more) == pytest.approx(2 * np.sqrt(1.5))
    assert outlook().for_length(2 * np.sqrt(1.5) + 1e-9).tolist() == [300, 100]


@pytest.mark.parametrize("spend", [0.5, 10, 77, 500])
def test_no_other_use_of_a_spend_is_much_better(spend):
    found = outlook(costs=(3.0, 0.7))
    more = found.for_spend(spend)
    every = [np.array([first, (spend - 3 * first) // 0.7]) for first in range(int(spend // 3) + 1)]
    assert found.costs @ more <= spend
    assert found.length(more) == pytest.approx(min(map(found.length, every)), rel=1e-3)


def test_no_data_take_a_length_below_what_the_runs_leave():
    found = outlook(shares=(0.5, 0.25))
    assert found.shortest == pytest.approx(np.sqrt(5), rel=1e-4)
    assert found.for_length(2.0) is None
    assert found.for_length(10.0).tolist() == [0, 0]
