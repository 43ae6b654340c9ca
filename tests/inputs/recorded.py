"""Values as a log would hold them, and the priors under which posteriors are tested."""

from functools import partial

import numpy as np
from scipy import stats

from sim.inputs import FitOptions, distribution, fit
from sim.inputs.recording import PLAIN, Recording
from sim.streams import generator

G, B, NIG = {"shape": 6, "rate": 3}, {"a": 4, "b": 5}, {"mu": 1, "kappa": 2, "shape": 5, "scale": 2}
NARROW = {"shape": 6, "rate": 15}
FAR = 1000.0  # so far from zero that a positive input's floor plays no part


def fitted(values, recording=PLAIN, **options):
    return fit(values, FitOptions(**options), partial(generator, 0), recording=recording)


def censored_by(values, limits):
    return np.minimum(values, limits), Recording(values > limits)


def stamped_gaps(gaps, step, rng):
    """The gaps between stamps that are cut to whole steps."""
    stamps = np.floor(rng.random() + np.append(0, gaps.cumsum()) / step) * step
    return np.diff(stamps), Recording(times="gaps", stamp_step=step)


def stamped_durations(lengths, step, rng):
    """The times from a start to an end, both cut to whole steps."""
    starts = rng.uniform(0, 1000 * step, len(lengths))
    return (np.floor((starts + lengths) / step) - np.floor(starts / step)) * step, Recording(None, "durations", step)


def g(rng):
    return rng.gamma(6, 1 / 3)


def nig(rng):
    sigma = np.sqrt(2 / rng.gamma(5))
    return {"mu": rng.normal(1, sigma / 2**0.5), "sigma": sigma}


def shape_and_scale(rng):
    return {"shape": g(rng), "scale": g(rng)}


def two_lognormals(rng):
    return {
        "weight": rng.beta(4, 5),
        "mu1": rng.normal(0, 0.2),
        "sigma1": rng.gamma(6, 1 / 15),
        "mu2": rng.normal(2, 0.2),
        "sigma2": rng.gamma(6, 1 / 15),
    }


CONTINUOUS = {
    "exponential": (G, lambda rng: {"rate": g(rng)}),
    "normal": (NIG, nig),
    "lognormal": (NIG, nig),
    "gamma": ({"shape": G, "mean": G}, lambda rng: {"shape": g(rng), "mean": g(rng)}),
    "weibull": ({"shape": G, "scale": G}, shape_and_scale),
    "loglogistic": ({"shape": G, "scale": G}, shape_and_scale),
    "lomax": ({"shape": G, "scale": G}, shape_and_scale),
    "beta": ({"a": G, "b": G}, lambda rng: {"a": g(rng), "b": g(rng)}),
    "lognormal_mixture": (
        {"weight": B, "mu1": {"mean": 0, "sd": 0.2}, "sigma1": NARROW, "mu2": {"mean": 2, "sd": 0.2}, "sigma2": NARROW},
        two_lognormals,
    ),
}
"""For each family, a prior and a function that draws its parameters from that prior."""


def _johnson_su(rng):
    skew, delta = rng.normal(0, 1.5), np.exp(rng.normal(0.5, 0.8))
    return {"gamma": skew * delta, "delta": delta, "location": FAR, "scale": 1e-3}


def _three_points(rng):
    return {"low": FAR, "mode": FAR + rng.random(), "high": FAR + 1}


def _shifted(prior, draw):
    return prior, lambda rng: {"shift": FAR, **draw(rng)}


def _inflated(prior, draw):
    return {"zero": {"a": 2, "b": 30}, **prior}, lambda rng: {"zero": rng.beta(2, 30), **draw(rng)}


# A prior that is flat in a location or a log scale is calibrated at any one value of it (Berger 1985, section 6.6).
CALIBRATED = {
    **CONTINUOUS,
    **{f"shifted_{base}": _shifted(*CONTINUOUS[base]) for base in ("exponential", "gamma", "weibull", "lognormal")},
    **{
        f"zero_inflated_{base}": _inflated(*CONTINUOUS[base])
        for base in ("exponential", "gamma", "weibull", "lognormal", "loglogistic")
    },
    "zero_inflated_normal": _inflated(NIG | {"mu": 10}, lambda rng: (one := nig(rng)) | {"mu": one["mu"] + 9}),
    "uniform": (None, lambda rng: {"low": FAR, "high": FAR + 1}),
    "triangular": (None, _three_points),
    "pert": (None, _three_points),
    "johnson_su": (None, _johnson_su),
}


def stopped_early(values, share):
    """Each of three life tests stops when all but `share` of its items have failed, which tells nothing more."""
    tests = values.reshape(3, -1)
    limits = np.sort(tests, axis=1)[:, round(tests.shape[1] * (1 - share)) - 1]
    return censored_by(values, np.repeat(limits, tests.shape[1]))


def rank_p_value(family, share, repeats, draws=4):
    """The true quartiles' ranks among posterior draws are uniform (Cook, Gelman and Rubin 2006): the least p-value."""
    (prior, draw_truth), rng, ranks = CALIBRATED[family], generator(0, "censored", family, str(share)), []
    options = {"families": [family], "priors": {family: prior} if prior else {}, "resolution": 0}
    if family in ("normal", "johnson_su"):
        options["positive"] = False
    quartiles = [0.25, 0.5, 0.75]
    for _ in range(repeats):
        truth = distribution({"family": family, **draw_truth(rng)})
        sample = stopped_early(truth.sample(rng, 90), share)
        if np.count_nonzero(np.unique(sample[0])) < 2:  # only zeros ended; a choice by the data keeps ranks uniform
            continue
        posterior = fitted(*sample, **options).best.posterior(rng, draws)
        ranks.append(sum(one.ppf(quartiles) < truth.ppf(quartiles) for one in posterior))
    return min(stats.chisquare(np.bincount(column, minlength=draws + 1)).pvalue for column in np.array(ranks).T)
