"""With many inputs the default interval's three views move apart, and it must not span them all."""

import numpy as np
from scipy import stats

from sim.inputs import FitOptions
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

INPUTS, N, DATA_SETS = 16, 40, 16
LAW = stats.gamma(2, scale=0.5)


def sum_of_squares(inputs, rng):
    return sum(np.mean(stream.draw(20) ** 2) for stream in inputs.values())


def test_the_length_is_near_that_of_the_sampling_distribution(stream_bench):
    found = []
    for i in range(DATA_SETS):
        samples = LAW.rvs((INPUTS, N), random_state=generator(i, "many"))
        observed = {f"x{k}": Observed(values, FitOptions()) for k, values in enumerate(samples)}
        found.append(stream_bench(sum_of_squares, observed, macrorep=i)("auto", budget=300))
    truth, sd = INPUTS * LAW.moment(2), np.sqrt(INPUTS * (LAW.moment(4) - LAW.moment(2) ** 2) / N)
    ratios = [(one.upper - one.lower) / (2 * stats.norm.ppf(0.95) * sd) for one in found]
    # The resampled view is unbiased here, and the others lie about a standard deviation above it.
    assert 1 < np.median(ratios) < 1.5
    covered = sum(one.lower < truth < one.upper for one in found)
    assert stats.binomtest(covered, DATA_SETS, 0.9, alternative="less").pvalue > 1e-3
