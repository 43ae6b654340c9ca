import numpy as np
import pytest
from scipy import stats

from sim.context import Context
from sim.inputs import distribution
from sim.methods import propagate
from sim.protocol import Responses

PRIORS = {name: distribution({"family": "uniform", "low": 0, "high": 1}) for name in "ab"}
STUDIES = 300


def estimates(options):
    """For the response a + b + ab, whose mean is 1.25."""
    for macrorep in range(STUDIES):
        rounds = propagate.procedure(Context(0, macrorep, {}, PRIORS, {}, "latin", 40, 1, 0.9), options)
        (request,) = next(rounds)
        a, b = (np.array([[request.draw(r).inputs[name].mean] for r in range(request.draws)]) for name in "ab")
        with pytest.raises(StopIteration) as end:
            rounds.send([Responses(y=a + b + a * b)])
        yield end.value.value["y"]


def test_replicated_hypercubes_estimate_their_own_variance_and_one_hypercube_overstates_it():
    several, one = (list(estimates(propagate.Options(True, count))) for count in (5, None))
    squared_errors = np.array([(found.estimate - 1.25) ** 2 for found in several])
    variances = np.array([((found.upper - found.estimate) / stats.t.ppf(0.95, 4)) ** 2 for found in several])
    assert np.mean(variances - squared_errors) == pytest.approx(0, abs=4 * stats.sem(variances - squared_errors))
    covered = np.mean([found.lower < 1.25 < found.upper for found in several])
    assert covered == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / STUDIES))
    assert np.mean([f.upper - f.lower for f in one]) > 3 * np.mean([f.upper - f.lower for f in several])
