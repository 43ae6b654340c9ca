from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.random import PCG64, SFC64, Generator
from scipy import stats

from sim import kernels, variates
from sim.analysis.basis import Basis
from sim.inputs.empirical import Empirical
from sim.kernels import inversion, ziggurat
from sim.streams import Inverting


def test_compiled_samplers_are_in_use():
    assert ziggurat.matches_numpy()


@pytest.mark.parametrize("kind", [SFC64, PCG64])
def test_values_and_state_are_those_of_numpy(kind):
    ours, theirs = Generator(kind(1)), Generator(kind(1))
    for scale, size in [(1.0, 0), (2.5, 3), (3, 1000), (0.0, 500), (1e-3, 1_000_000)]:
        assert variates.exponential(ours, scale, size).tobytes() == theirs.exponential(scale, size).tobytes()
        assert variates.normal(ours, -2, scale, size).tobytes() == theirs.normal(-2, scale, size).tobytes()
        assert variates.uniform(ours, size).tobytes() == theirs.random(size).tobytes()
        # A 32-bit draw leaves half a word in the state.
        assert ours.random(dtype=np.float32) == theirs.random(dtype=np.float32)


def test_negative_mean_is_refused():
    with pytest.raises(ValueError, match="scale"):
        variates.exponential(Generator(SFC64(1)), -1.0, 1000)


def test_inversion_is_the_logarithm_to_fifteen_digits():
    powers = [1 << bit for bit in range(64)]
    words = [0, 2**64 - 1, *powers, *(2**64 - power for power in powers), *SFC64(0).random_raw(3000).tolist()]
    values = np.empty(len(words))
    inversion.from_words(np.array(words, np.uint64), np.empty((2, len(words))), values)
    with localcontext(prec=50):
        exact = [float(-(((word >> 12) + Decimal("0.5")) / 2**52).ln()) for word in words]
    assert values == pytest.approx(exact, rel=2e-15, abs=0)


def test_inverted_values_are_exponential_however_they_are_asked_for():
    whole, rng = variates.exponential(Inverting(SFC64(1)), 2.0, 100_000), Inverting(SFC64(1))
    parts = [variates.exponential(rng, 2.0, size) for size in (1, 0, 255, 257, 99_487)]
    assert np.array_equal(whole, np.concatenate(parts))
    assert stats.kstest(whole, stats.expon(scale=2).cdf).pvalue > 0.001


@pytest.mark.parametrize("even", [False, True])
@pytest.mark.parametrize("knots", [40, 41])
def test_an_empirical_distribution_gives_the_same_bits_with_and_without_numba(knots, even):
    rng = np.random.default_rng(0)
    weights = np.ones(40) if even else rng.random(40) * (np.arange(40) % 7 > 0)
    levels = np.append(0.0, weights.cumsum()) / weights.cumsum()[-1]
    law, u = Empirical(np.sort(rng.random(knots)), levels, even), np.concatenate((levels, rng.random(10_000)))
    assert kernels.pays(0) and np.array_equal(law._invert_in_numpy(u), law._invert(u.copy()))


def test_a_tally_gives_the_same_bits_with_and_without_numba():
    rng = np.random.default_rng(0)
    basis = Basis.around(rng.exponential(size=500), 6)
    taken = [np.zeros(0), basis.knots, *(rng.exponential(size=size) for size in (1, 7, 300, 5000)), np.zeros(0)]
    in_numpy = np.zeros((len(taken), basis.width))
    basis._sums_in_numpy(np.concatenate(taken), np.array([len(values) for values in taken]), in_numpy)
    assert kernels.pays(0) and np.array_equal(in_numpy, basis.tally(taken))
