import numpy as np
import pytest
from numpy.random import PCG64, SFC64, Generator

from sim import variates


def test_compiled_sampler_is_in_use():
    assert variates._matches_numpy()


@pytest.mark.parametrize("kind", [SFC64, PCG64])
def test_values_and_state_are_those_of_numpy(kind):
    ours, theirs = Generator(kind(1)), Generator(kind(1))
    for mean, size in [(1.0, 0), (2.5, 3), (3, 1000), (0.0, 500), (1e-3, 1_000_000)]:
        assert variates.exponential(ours, mean, size).tobytes() == theirs.exponential(mean, size).tobytes()
        # A 32-bit draw leaves half a word in the state.
        assert ours.random(dtype=np.float32) == theirs.random(dtype=np.float32)


def test_negative_mean_is_refused():
    with pytest.raises(ValueError, match="scale"):
        variates.exponential(Generator(SFC64(1)), -1.0, 1000)
