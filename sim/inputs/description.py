"""A fit as plain data, for reports."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sim.errors import NoEstimate
from sim.inputs.candidate import SampleCandidate
from sim.inputs.fitting import SampleFit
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


def describe(data: ArrayLike, fit: SampleFit, rng: Generator) -> dict[str, Any]:
    """The sample's summary, the warnings, and each candidate with its checks."""
    x = np.asarray(data, dtype=np.float64)
    seed = int(rng.integers(2**63))
    return plain(
        {
            "n": len(x),
            "mean": x.mean(),
            "sd": x.std(ddof=1) if len(x) > 1 else None,
            "resolution": fit.resolution or None,
            "adequate": fit.adequate,
            "warnings": fit.warnings,
            "candidates": [
                _candidate(one, np.random.default_rng([seed, *one.family.encode()])) for one in fit.candidates
            ],
            "failed": fit.failed,
        }
    )
