"""The default interval's warnings."""

import numpy as np
import pytest

from sim.inputs import FitOptions
from sim.inputs.kinds.observed import Observed
from sim.streams import generator

DATA = generator(0, "doubts").gamma(2, 0.5, 100)


def mean(inputs, rng):
    return inputs["x"].draw(50).mean()


def beyond(limit):
    return lambda inputs, _: np.mean(inputs["x"].draw(200) > limit)


@pytest.fixture
def warnings(stream_bench):
    def of(model, data=DATA, budget=300, seed=0, **options):
        observed = {"x": Observed(data, FitOptions(**options))}
        return " ".join(stream_bench(model, observed, macrorep=seed)("auto", budget=budget).warnings)

    return of


def test_extreme_values_are_named_where_they_matter(warnings):
    data = np.append(DATA, [14.5, 17.25])
    assert "2 of the 102 values of x (14.5 and 17.25)" in warnings(mean, data)
    assert warnings(beyond(1), data) == ""


def test_a_tail_beyond_the_data_is_named(warnings):
    said = warnings(beyond(1.2 * DATA.max()))
    assert "a tail that the data barely reach" in said and f"to {DATA.max():.4g}" in said


def test_a_family_that_the_user_names_is_trusted_in_the_tail(warnings):
    assert "tail" not in warnings(beyond(1.2 * DATA.max()), families=["gamma"])


def test_an_event_that_no_run_saw_is_not_called_impossible(warnings):
    assert "All 300 runs gave 0" in warnings(beyond(1.2 * DATA.max()), families=["empirical"])
    assert warnings(lambda inputs, _: 2.0) == ""


def test_a_large_simulation_error_is_told_and_more_runs_mend_it(warnings):
    def noisy(inputs, rng):
        return mean(inputs, rng) + rng.normal(0, 1.5)

    # With 40 runs, a limit's standard deviation between seeds is 19% of the length, and a warning starts at 15%.
    assert sum("simulation error" in warnings(noisy, budget=40, seed=seed) for seed in range(15)) > 7
    assert warnings(noisy, budget=4000) == ""


def test_ordinary_samples_are_seldom_warned_about(warnings):
    samples = [generator(i, "ordinary").exponential(1, n) for i in range(10) for n in (30, 100, 400)]
    assert sum(bool(warnings(mean, data, budget=100)) for data in samples) <= 3
