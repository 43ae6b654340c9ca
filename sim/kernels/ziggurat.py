"""NumPy's exponential and normal values, bit for bit, by the ziggurat of Marsaglia and Tsang (2000).

One flat loop that overwrites a rejected value compiles to much faster code than a loop for each value.
"""

import math
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.np.random import _constants as tables
from numpy.random import SFC64, Generator

from sim.arrays import Floats
from sim.jit import jit
from sim.kernels import sfc

_ONE, _BYTE = np.uint64(1), np.uint64(255)
_POSITION = np.uint64(2**52 - 1)
_SIGNED_WIDTHS = np.concatenate((tables.wi_double, -tables.wi_double))


@jit
def _exponential_at_the_edge(x: float, layer: Any, state: sfc.State) -> tuple[float, bool, sfc.State]:
    uniform, state = sfc.uniform(state)
    if layer == 0:
        return tables.ziggurat_exp_r - math.log1p(-uniform), True, state
    height = (tables.fe_double[layer - _ONE] - tables.fe_double[layer]) * uniform + tables.fe_double[layer]
    return x, height < math.exp(-x), state


@jit
def _normal_at_the_edge(x: float, layer: Any, position: Any, state: sfc.State) -> tuple[float, bool, sfc.State]:
    if layer:
        uniform, state = sfc.uniform(state)
        height = (tables.fi_double[layer - _ONE] - tables.fi_double[layer]) * uniform + tables.fi_double[layer]
        return x, height < math.exp(-0.5 * x * x), state
    while True:
        first, state = sfc.uniform(state)
        second, state = sfc.uniform(state)
        beyond = -tables.ziggurat_nor_inv_r * math.log1p(-first)
        if -2 * math.log1p(-second) > beyond * beyond:
            x = tables.ziggurat_nor_r + beyond
            return (-x if position >> np.uint64(8) & _ONE else x), True, state


@jit
def exponentials(state: sfc.State, mean: float, values: Floats) -> sfc.State:
    """Fill `values`, and give the state after them."""
    n = np.uint64(0)
    while n < np.uint64(values.size):
        word, state = sfc.step(state)
        layer, position = word >> np.uint64(3) & _BYTE, word >> np.uint64(11)
        x, accepted = np.int64(position) * tables.we_double[layer], True
        if position >= tables.ke_double[layer]:
            x, accepted, state = _exponential_at_the_edge(x, layer, state)
        values[n] = mean * x
        n += np.uint64(accepted)
    return state


@jit
def fill_exponential(place: int, mean: float, values: Floats) -> None:
    """`place` is the generator's `sfc.address`."""
    sfc.store(place, exponentials(sfc.load(place), mean, values))


@jit
def fill_normal(place: int, mean: float, sd: float, values: Floats) -> None:
    state, n = sfc.load(place), np.uint64(0)
    while n < np.uint64(values.size):
        word, state = sfc.step(state)
        layer, position = word & _BYTE, word >> np.uint64(9) & _POSITION
        x, accepted = np.int64(position) * _SIGNED_WIDTHS[word & np.uint64(511)], True
        if position >= tables.ki_double[layer]:
            x, accepted, state = _normal_at_the_edge(x, layer, position, state)
        values[n] = mean + sd * x
        n += np.uint64(accepted)
    sfc.store(place, state)


@cache
def matches_numpy() -> bool:
    """NumPy does not promise to keep its algorithms. These samples are long enough to take every branch."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return False
    ours, theirs, (first, second) = Generator(SFC64(0)), Generator(SFC64(0)), np.empty((2, 50_000))
    fill_exponential(sfc.address(ours), 0.3, first)
    fill_normal(sfc.address(ours), 0.1, 0.7, second)
    expected = theirs.exponential(0.3, first.size), theirs.normal(0.1, 0.7, second.size)
    return np.array_equal((first, second), expected)
