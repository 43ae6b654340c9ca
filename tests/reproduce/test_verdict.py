import math

import numpy as np
import pytest

from pipeline.reproduce.measures import Measure
from pipeline.reproduce.verdict import Printed, judge


def rate(hits, trials, whole=100):
    share = hits / trials
    return Measure(whole * share, whole * math.sqrt(share * (1 - share) / trials), trials, whole)


def mean(values):
    return Measure(values.mean(), values.std(ddof=1) / math.sqrt(len(values)), len(values))


@pytest.mark.parametrize(("text", "rounding"), [("98", 0.5), ("-34.0", 0.05), ("1.30e-4", 5e-7), ("0.02", 0.005)])
def test_rounding_follows_the_printed_digits(text, rounding):
    assert Printed(text, 1).rounding == pytest.approx(rounding)


def test_an_exact_value_agrees_only_to_the_printed_digit():
    assert judge(Printed("-34.9", 1), Measure(-34.87, 0, 1)) == "agrees"
    assert judge(Printed("-34.9", 1), Measure(-34.80, 0, 1)) == "differs"


def test_the_papers_own_error_is_allowed_for():
    ours = Measure(1.0, 0.01, 1000)
    assert judge(Printed("1.100", 50), ours) == "agrees"
    assert judge(Printed("1.100", 1000), ours) == "differs"
    assert judge(Printed("1.100", 1000, se=0.05), ours) == "agrees"
    assert judge(Printed("0.76", 50), rate(880, 1000, whole=1)) == "agrees"
    assert judge(Printed("0.76", 500), rate(880, 1000, whole=1)) == "differs"


def test_a_simulated_truth_is_given_the_same_error_on_both_sides():
    assert judge(Printed("1.040", 200), Measure(1.0, 0.01, None)) == "agrees"
    assert judge(Printed("1.050", 200), Measure(1.0, 0.01, None)) == "differs"


def test_a_large_error_on_either_side_is_too_noisy_unless_the_gap_is_larger_still():
    assert judge(Printed("1.00", 500), Measure(1.0, 0.3, 20)) == "too noisy"
    assert judge(Printed("1.00", 500, se=0.4), Measure(1.0, 0.01, 500)) == "too noisy"
    assert judge(Printed("1.00", 500), Measure(9.0, 0.3, 20)) == "differs"
    assert judge(Printed("1.00", 500), Measure(math.nan, 0.0, 0)) == "too noisy"


def test_a_few_equal_outcomes_are_not_taken_as_exact():
    assert judge(Printed("90", 200), rate(5, 5)) == "too noisy"
    assert judge(Printed("0", 200), rate(5, 5)) == "differs"
    assert judge(Printed("0", 200), rate(0, 200)) == "agrees"


@pytest.mark.parametrize(("theirs", "ours"), [(500, 20), (500, 500), (50, 1000)])
def test_the_same_experiment_seldom_differs(theirs, ours):
    """Squared errors are as skewed as anything in the tables."""
    rng, risks, rates = np.random.default_rng(0), [], []
    for _ in range(300):
        risks.append(judge(Printed(f"{rng.chisquare(1, theirs).mean():.3f}", theirs), mean(rng.chisquare(1, ours))))
        printed = Printed(f"{100 * rng.binomial(theirs, 0.9) / theirs:.1f}", theirs)
        rates.append(judge(printed, rate(rng.binomial(ours, 0.9), ours)))
    assert max(risks.count("differs"), rates.count("differs")) <= 5
