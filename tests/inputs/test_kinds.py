"""Labels, summaries, guesses and SciPy's distributions, against closed forms and the raw data."""

import numpy as np
import pytest
from scipy import stats

from sim.errors import BadInput, NoEstimate
from sim.inputs import FitOptions, distribution, label_checks
from sim.inputs.groups import layout, members
from sim.inputs.kinds.categorical import Categorical, Labelled
from sim.inputs.kinds.events import Events
from sim.inputs.kinds.guess import Guess
from sim.inputs.kinds.moments import Moments
from sim.inputs.kinds.observed import Observed
from sim.inputs.kinds.successes import Successes
from sim.inputs.matching import MATCHED, Fiducial

DRAWS = 2000
LEVEL = 0.001
TRIANGULAR = {"family": "triangular", "low": 2, "mode": 4, "high": 10}


@pytest.fixture
def rng():
    return np.random.default_rng(13)


def best(evidence):
    return evidence.fit(lambda _: np.random.default_rng(0)).best


def means(evidence, rng, latin=False):
    return np.array([draw.mean for draw in best(evidence).posterior(rng, DRAWS, latin)])


def warnings(evidence):
    return " ".join(evidence.describe(evidence.fit(None), None)["warnings"])


@pytest.mark.parametrize("latin", [False, True])
@pytest.mark.parametrize(
    ("evidence", "posterior"),
    [
        (Moments(7.4, 2.0, 6, ["normal"]), stats.t(5, 7.4, 2.0 / 6**0.5)),
        (Moments(7.4, None, 6, ["exponential"]), stats.invgamma(6, scale=6 * 7.4)),
        (Moments(1.5, None, 6, ["poisson"]), stats.gamma(9.5, scale=1 / 6)),
        (Successes(2, 9), stats.beta(2.5, 7.5)),
        (Successes(0, 9), stats.beta(0.5, 9.5)),
        (Events(4, 10.0), stats.invgamma(4.5, scale=10)),
        (Events(0, 10.0, "poisson"), stats.gamma(0.5, scale=0.1)),
        (Labelled((0, 1), np.array([7.0, 2.0])), stats.beta(2.5, 7.5)),
        (Guess(distribution(TRIANGULAR), TRIANGULAR), stats.triang(0.25, 2, 8)),
    ],
)
def test_the_posterior_of_the_mean_has_its_closed_form(evidence, posterior, latin, rng):
    assert stats.kstest(means(evidence, rng, latin), posterior.cdf).pvalue > LEVEL


@pytest.mark.parametrize(
    ("family", "truth"),
    [("normal", stats.norm(50, 3)), ("exponential", stats.expon(0, 4)), ("poisson", stats.poisson(2))],
)
def test_sufficient_statistics_give_the_posterior_of_the_raw_data(family, truth, rng):
    data = truth.rvs(12, random_state=rng).astype(float)
    summary, raw = Moments(data.mean(), data.std(ddof=1), 12, [family]), Observed(data, FitOptions([family]))
    drawn = [best(one).posterior(rng, DRAWS) for one in (summary, raw)]
    for moment in ("mean", "variance"):
        assert stats.ks_2samp(*([getattr(draw, moment) for draw in own] for own in drawn)).pvalue > LEVEL


def test_successes_give_the_posterior_of_the_raw_flags(rng):
    raw = Observed(np.repeat([1.0, 0.0], [3, 8]), FitOptions())
    assert stats.ks_2samp(means(Successes(3, 11), rng), means(raw, rng)).pvalue > LEVEL


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
def test_a_skewed_family_with_little_spread_has_the_normal_posterior(family, rng):
    mean, sd = Fiducial(family, 1000.0, 2.0, 8).draw(rng, DRAWS).T
    assert stats.kstest(mean, stats.t(7, 1000, 2 / 8**0.5).cdf).pvalue > LEVEL
    assert stats.kstest(7 * (2 / sd) ** 2, stats.chi2(7).cdf).pvalue > LEVEL


def test_the_true_mean_and_sd_have_uniform_ranks_after_a_skewed_summary(rng):
    truth, ranks = distribution({"family": "lognormal", "mean": 5, "sd": 6}), []
    for _ in range(150):
        values = truth.sample(rng, 40)
        ranks.append((Fiducial("lognormal", values.mean(), values.std(ddof=1), 40).draw(rng, 40) < [5, 6]).sum(axis=0))
    for own in np.transpose(ranks):
        assert stats.kstest((own + rng.random(len(own))) / 41, "uniform").pvalue > LEVEL


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull", "normal", "negative_binomial"])
def test_a_matched_family_has_the_moments_asked_for(family):
    (matched,) = MATCHED[family](np.array([7.4]), np.array([8.6]))
    assert (matched.mean, matched.variance) == pytest.approx((7.4, 8.6**2))


@pytest.mark.parametrize(
    ("evidence", "families", "warned"),
    [
        (Moments(7.4, 8.6, 120), ["gamma", "lognormal", "weibull"], ""),
        (Moments(-1.0, 2.0, 30), ["normal"], ""),
        (Moments(0.5, 3.0, 120), ["gamma", "lognormal", "weibull"], "If they can be negative"),
        (Moments(7.4, 8.6, 120, ["normal"]), ["normal"], "19% of the values are negative"),
        (Moments(7.4, 2.0, 120, ["exponential"]), ["exponential"], "does not fit the exponential"),
        (Moments(7.4, 2.0, 120, ["exponential", "gamma"]), ["gamma"], ""),
        (Moments(7.4, 2.0, 4), ["gamma", "lognormal", "weibull"], "tiny"),
    ],
)
def test_a_summary_says_when_its_families_are_in_doubt(evidence, families, warned):
    assert [one.family for one in evidence.fit(None).retained] == families
    assert warned in warnings(evidence) if warned else not warnings(evidence)


def test_many_labels_are_not_pulled_towards_equal_chances(rng):
    counts = np.append(20.0, np.ones(20))
    drawn = best(Labelled(tuple(range(21)), counts)).posterior(rng, DRAWS)
    first = [draw.probabilities[0] for draw in drawn]
    assert stats.kstest(first, stats.beta(20 + 2 / 21, 22 - 2 / 21).cdf).pvalue > LEVEL


@pytest.mark.parametrize("labels", [("home", "icu", "rehab"), (2, 10, 30), (0.5, 1, 2)])
def test_a_stream_gives_the_labels_themselves_at_their_chances(labels, rng):
    chances = np.array([0.5, 0.1, 0.4])
    stream = Categorical(labels, chances).open(rng, False)
    seen = [*stream.draw(DRAWS).tolist(), *(stream.next() for _ in range(DRAWS))]
    assert stats.chisquare([seen.count(label) for label in labels], 2 * DRAWS * chances).pvalue > LEVEL
    assert isinstance(stream.next(), type(labels[0]))


def test_the_delta_method_sees_the_multinomial_covariance():
    candidate, step = best(Labelled(("a", "b", "c"), np.array([10.0, 30.0, 60.0]))), 1e-6
    p = candidate.mle.probabilities
    slopes = np.array([candidate.at(candidate.theta + move).probabilities - p for move in step * np.eye(2)]) / step
    assert slopes.T @ candidate.covariance @ slopes == pytest.approx((np.diag(p) - np.outer(p, p)) / 100, rel=1e-4)


@pytest.mark.parametrize(
    ("counts", "warned"),
    [
        ({"a": 20, "b": 9, "c": 1}, ""),
        ({"Trauma": 20, "trauma": 3}, "'Trauma' and 'trauma' are kept apart"),
        ({"a": 9}, "no run will see another label"),
        ({"a": 5, "b": 1, "c": 1, "d": 1, "e": 1, "f": 1}, "about 50% of new values"),
    ],
)
def test_doubtful_labels_are_warned_about(counts, warned):
    said = warnings(Labelled(tuple(counts), np.array(list(counts.values()), dtype=float)))
    assert warned in said if warned else not said


def test_labels_in_runs_are_noticed_and_shuffled_or_sorted_ones_are_not(rng):
    assert label_checks.about_order(np.repeat(rng.integers(3, size=40), 3))
    assert not label_checks.about_order(np.repeat([0, 1, 2], 40))
    assert sum(bool(label_checks.about_order(rng.integers(3, size=100))) for _ in range(500)) <= 3


def test_an_imitated_guess_is_honest_and_keeps_to_its_limits(rng):
    guess = Guess(distribution(TRIANGULAR), TRIANGULAR)
    (truth,) = guess.truths(guess.fit(None)).values()
    drawn = np.array([guess.like(truth, lambda _: rng).at_scores(rng.standard_normal(200)) for _ in range(300)])
    assert drawn.min() >= 2 and drawn.max() <= 10
    assert stats.kstest(((drawn < truth.value).sum(axis=1) + rng.random(300)) / 201, "uniform").pvalue > LEVEL


@pytest.mark.parametrize(
    ("evidence", "truth", "sd"),
    [
        (Successes(12, 30), 0.4, (0.4 * 0.6 / 30) ** 0.5),
        (Events(50, 10.0, "poisson"), 5, 50**0.5 / 10),
        (Moments(5.0, 2.0, 25), 5, 0.4),
        (Labelled((0, 1), np.array([18.0, 12.0])), 0.4, (0.4 * 0.6 / 30) ** 0.5),
    ],
)
def test_imitated_and_resampled_evidence_varies_as_sampling_does(evidence, truth, sd, rng):
    candidate, count = best(evidence), 400
    imitated = [evidence.like(candidate.mle, lambda _: rng).typical for _ in range(count)]
    for draws in (imitated, candidate.refit(rng, count)):
        errors = (np.array([draw.mean for draw in draws]) - truth) / sd
        assert abs(errors.mean()) < 4 / count**0.5
        assert abs(errors.std() - 1) < 4 / (2 * count) ** 0.5


def test_a_guess_cannot_be_resampled(rng):
    with pytest.raises(NoEstimate, match="a guess has none"):
        best(Guess(distribution(TRIANGULAR), TRIANGULAR)).refit(rng, 5)


@pytest.mark.parametrize("frozen", [stats.fisk(3, scale=2), stats.nbinom(2, 0.3)])
def test_a_scipy_distribution_is_the_same_from_its_recorded_keys(frozen, rng):
    wrapped = distribution(frozen)
    again = distribution({"family": wrapped.family, **wrapped.parameters})
    assert (again.mean, again.variance, again.lowest) == (frozen.mean(), frozen.var(), 0)
    assert again.discrete == hasattr(frozen.dist, "pmf")
    for common in (False, True):
        below = np.mean(again.open(rng, common).draw(DRAWS) <= 2)
        assert abs(below - frozen.cdf(2)) < 4 * 0.5 / DRAWS**0.5


def test_nameless_scipy_distributions_are_told_apart():
    first, second = (distribution(stats.rv_discrete(values=([1, 4], [p, 1 - p]))) for p in (0.3, 0.3001))
    assert first.parameters != second.parameters


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (stats.norm, "not frozen"),
        (stats.gamma(-1), "not valid"),
        (stats.multivariate_normal([0, 0]), "not the distribution of one number"),
        ({"family": "scipy.gama", "a": 2}, "did you mean gamma"),
        ({"family": "scipy.gamma", "shape": 2}, "a, loc, scale"),
    ],
)
def test_a_wrong_scipy_distribution_is_refused(given, said):
    with pytest.raises(BadInput, match=said):
        distribution(given)


def test_groups_are_found_by_name_and_numbered_labels_are_numbers():
    names = ["care[a b]", "care[x[1]]", "desk[2]", "desk[10]", "gap", "own", "own[1]"]
    assert layout(names) == {"care": {"a b": "care[a b]", "x[1]": "care[x[1]]"}, "desk": {2: "desk[2]", 10: "desk[10]"}}
    assert members("desk", names) == ["desk[2]", "desk[10]"]
