"""A fit as plain data, for reports."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sim.errors import NoEstimate
from sim.inputs.candidate import SIGNIFICANCE, SampleCandidate
from sim.inputs.remarks import remarks
from sim.inputs.sample_fit import SampleFit
from sim.plain import plain


def _candidate(candidate: SampleCandidate, rng: Generator) -> dict[str, Any]:
    try:
        predictive, diagnostics = candidate.predictive_p_values(rng), candidate.diagnostics
    except NoEstimate as error:
        predictive, diagnostics = {}, {"sampler": "failed", "reason": str(error)}
    return {
        "family": candidate.family,
        "probability": candidate.probability,
        "log_evidence": candidate.log_evidence,
        "parameters": candidate.mle.parameters,
        "mean": candidate.mle.mean,
        "sd": math.sqrt(candidate.mle.variance),
        "p_values": {"anderson_darling": candidate.fit_p_value, **predictive},
        "diagnostics": diagnostics,
    }


def _finding(fit: SampleFit, mean: float) -> str:
    """The answer in a sentence."""
    best, n, ended = fit.best, len(fit.data), len(fit.parts.data.ended)
    values = f"{n:,} value{'' if n == 1 else 's'}"
    sample = f"{values} with mean {mean:.5g}" if ended == n else f"{values}, {n - ended:,} of them censored"
    verdict = "" if ended == n else f", with mean {best.mle.mean:.5g}"
    if not fit.adequate:
        verdict += ", but no candidate fits well"
    elif best.fit_p_value < SIGNIFICANCE:
        verdict += f", but it fails the test of fit (p-value {best.fit_p_value:.2g})"
    return f"For {sample}, the most probable family is {best.family} (probability {best.probability:.2f}){verdict}."


def describe(data: ArrayLike, fit: SampleFit, rng: Generator) -> dict[str, Any]:
    """The sample's summary, the warnings and notes, and each candidate with its checks."""
    x = np.asarray(data, dtype=np.float64)
    seed, said, censored = int(rng.integers(2**63)), remarks(fit), len(x) - len(fit.parts.data.ended)
    if censored:
        mean, sd = fit.nonparametric.mle.mean, math.sqrt(fit.nonparametric.mle.variance)
    else:
        mean, sd = float(x.mean()), float(x.std(ddof=1)) if len(x) > 1 else math.nan
    return plain(
        {
            "n": len(x),
            "censored": censored,
            "mean": mean,
            "sd": sd,
            "resolution": fit.resolution or None,
            "adequate": fit.adequate,
            "finding": _finding(fit, mean),
            "warnings": [one.text for one in said if one.warning],
            "notes": [one.text for one in said if not one.warning],
            "candidates": [
                _candidate(one, np.random.default_rng([seed, *one.family.encode()])) for one in fit.candidates
            ],
            "failed": fit.failed,
        }
    )
