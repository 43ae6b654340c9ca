from pathlib import Path

import numpy as np
import pytest

from pipeline.inputs.resolving import resolve_all


@pytest.fixture
def rng():
    return np.random.default_rng(14)


@pytest.fixture
def resolved():
    """The inputs of a study with these keys."""
    return lambda **inputs: resolve_all(inputs, Path.cwd())


@pytest.fixture
def days_of(rng):
    """A log with the columns day and minute, from the expected arrivals in each minute of a day."""

    def days_of(rates, days, cv=0.0):
        levels = rng.gamma(cv**-2, cv**2, days) if cv else np.ones(days)
        counts = rng.poisson(np.outer(levels, rates)).ravel()
        times = np.sort(np.repeat(np.arange(counts.size), counts) + rng.random(counts.sum()))
        return {"day": (times // len(rates)).astype(int), "minute": times % len(rates)}

    return days_of
