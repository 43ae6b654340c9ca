import numpy as np
import pytest

import macrorep

SERVICE = np.random.default_rng(5).exponential(1.0, 40)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))


@pytest.fixture
def analyze(write):
    """A few runs, in this process, of `simulate` in `source`, or in the model.py that is there. Its input is known."""

    def analyze(source=None, *study, **keys):
        if source:
            write("model.py", source)
        usual = {"model": "model.py:simulate", "inputs": {"service": {"family": "exponential", "mean": 1}}}
        small = {"methods": ["classical"], "reps": 40, "executor": "serial", "report": False}
        return macrorep.analyze(*study, **({} if study else usual) | small | keys)

    return analyze


@pytest.fixture
def measured():
    """The keys for the default method, with data for the input."""
    return {"inputs": {"service": {"data": SERVICE, "families": ["exponential"]}}, "methods": ["auto"]}
