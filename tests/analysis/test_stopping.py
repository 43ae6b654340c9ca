import numpy as np
import pytest
from scipy import stats

from sim.analysis.stopping import until_precise
from sim.errors import NoEstimate
from sim.streams import generator


def stop(columns, asked, **rule):
    def collect(count):
        asked.append(count)
        yield []
        return {name: column[:count] for name, column in columns.items()}

    rounds = until_precise(collect, **{"first": 10, "step": 1, "most": 10_000, "level": 0.9} | rule)
    try:
        while True:
            next(rounds)
    except StopIteration as end:
        return end.value


def naive(columns, step, precision):
    def met(x):
        x = x[~np.isnan(x)]
        return stats.t.ppf(0.95, len(x) - 1) * x.std(ddof=1) / np.sqrt(len(x)) <= precision * abs(x.mean())

    count = 10
    while not all(met(column[:count]) for column in columns.values()):
        count += step
    return count


@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize("sample", range(4))
def test_the_rule_stops_where_a_naive_loop_does_in_few_rounds(step, sample):
    rng = generator(0, "stopping", sample)
    columns = {"a": rng.exponential(size=10_000), "b": rng.normal(-3, 2, 10_000)}
    columns["a"][rng.random(10_000) < 0.1] = np.nan
    asked, expected = [], naive(columns, step, 0.1)
    found = stop(columns, asked, step=step, precision=0.1)
    for name, column in columns.items():
        np.testing.assert_array_equal(found[name], column[:expected])
    assert len(asked) <= 2 * np.log2(expected)


def test_a_large_offset_does_not_cancel_the_variance():
    columns = {"y": 1e9 + generator(0, "offset").normal(size=10_000)}
    assert len(stop(columns, [], precision=1e-10)["y"]) == naive(columns, 1, 1e-10)


def test_no_precision_or_no_variance_stops_at_once():
    assert len(stop({"y": np.arange(100.0)}, [], precision=None)["y"]) == 10
    assert len(stop({"y": np.zeros(100)}, [], precision=0.01)["y"]) == 10


@pytest.mark.parametrize(("precision", "last"), [(0.008, 10_000), (0.001, 1000)])
def test_the_rule_gives_up_at_its_limit_or_early_when_that_is_hopeless(precision, last):
    """Exponential values need (1.645 / precision)^2 runs: 4 times the limit, and 270 times."""
    asked = []
    with pytest.raises(NoEstimate, match="loosen precision or raise max_runs"):
        stop({"y": generator(0, "limit").exponential(size=10_000)}, asked, precision=precision)
    assert asked[-1] == last
