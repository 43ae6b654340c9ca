import itertools
import math

import numpy as np
import pytest

from sim.analysis.allocation import allocate, most_probable
from sim.streams import generator


@pytest.mark.parametrize(("total", "least"), [(6, 2), (17, 2), (60, 2), (60, 10)])
def test_allocation_is_the_best_of_all_whole_ones(total, least):
    pairs = itertools.product(range(least, total), repeat=2)
    every = np.array([(a, b, total - a - b) for a, b in pairs if total - a - b >= least])
    for weights in generator(0, "allocate").dirichlet([0.5] * 3, 50):
        counts = allocate(total, weights, least)
        assert sum(counts) == total and min(counts) >= least
        assert np.sum(weights**2 / counts) == pytest.approx(np.sum(weights**2 / every, axis=1).min())


def test_allocation_is_proportional_and_equal_without_weights():
    assert allocate(1000, np.array([0.5, 0.3, 0.2])) == [500, 300, 200]
    assert allocate(10, np.zeros(2)) == [5, 5]


def test_most_probable_matches_the_sorted_product():
    rng = generator(0, "product")
    rows = [sorted(rng.dirichlet(np.ones(size)), reverse=True) for size in (3, 1, 4, 2)]
    picks = itertools.product(*(range(len(row)) for row in rows))
    every = [(pick, math.prod(row[i] for row, i in zip(rows, pick, strict=True))) for pick in picks]
    every.sort(key=lambda item: -item[1])
    assert most_probable(rows, 7) == every[:7]
    assert most_probable(rows, 99) == every


def test_most_probable_does_not_list_the_product():
    found = most_probable([[0.5, 0.3, 0.2]] * 40, 3)
    assert [chance for _, chance in found] == pytest.approx(0.5**39 * np.array([0.5, 0.3, 0.3]), rel=1e-9, abs=0)
