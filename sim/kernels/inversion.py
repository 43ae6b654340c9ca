"""Exponential values as minus the logarithm of a uniform one.

This takes no branch and no table, so it runs in vector lanes. It uses only operations that IEEE 754 rounds exactly, so
its bits are the same for any processor and vector width.
"""

import math
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.jit import jit
from sim.kernels import sfc
from sim.streams import Words

_ONE = np.float64(1.0).view(np.uint64)
_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_TWO_TO_52 = np.float64(2.0**52).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)
_LOG_2 = math.log(2)
_AT_ONCE = 256


@jit
def _as_float(bits: Any) -> Any:
    return np.uint64(bits).view(np.float64)


@jit
def _reduced(word: Any) -> tuple[float, float]:
    """k and s such that the word's uniform value is 2^-k (1 - s) / (1 + s), with |s| under 0.172."""
    uniform = _as_float(word >> np.uint64(12) | _ONE) - (1 - 2.0**-53)
    bits = np.float64(uniform).view(np.uint64) + (_ONE - _ROOT_HALF)
    near_one = _as_float((bits & _FRACTION) + _ROOT_HALF)
    return (2.0**52 + 1023) - _as_float(bits >> np.uint64(52) | _TWO_TO_52), (1 - near_one) / (1 + near_one)


@jit
def _exponential(k: float, s: float) -> float:
    """k log 2 + 2 artanh s, to a relative error of about 1e-15. The polynomial is a Chebyshev fit."""
    z = s * s
    square = z * z
    low = 0.6666666666666208 + 0.40000000011206505 * z
    middle = 0.2857142413832416 + 0.22222862280108716 * z
    high = 0.18140193802865992 + 0.16621817152858928 * z
    return k * _LOG_2 + s * (2 + z * (low + square * (middle + square * high)))


@jit
def from_words(words: Words, room: Floats, values: Floats) -> None:
    """Fill `values` with mean 1, one from each word. Two short loops overlap their steps better than one long one."""
    for n in range(values.size):
        room[0, n], room[1, n] = _reduced(words[n])
    for n in range(values.size):
        values[n] = _exponential(room[0, n], room[1, n])


@jit
def fill(place: int, mean: float, values: Floats) -> None:
    """`place` is the generator's `sfc.address`."""
    state, words, room = sfc.load(place), np.empty(_AT_ONCE, np.uint64), np.empty((2, _AT_ONCE))
    for first in range(0, values.size, _AT_ONCE):
        part = values[first : first + _AT_ONCE]
        for n in range(part.size):
            words[n], state = sfc.step(state)
        from_words(words, room, part)
        for n in range(part.size):
            part[n] *= mean
    sfc.store(place, state)
