"""Variate generation on the hot path."""

import ctypes
import math
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numba.np.random._constants import fe_double, ke_double, we_double, ziggurat_exp_r
from numpy.random import SFC64, Generator

from sim.arrays import Floats
from sim.jit import jit

# Below this size, reaching the generator's state costs more than the compiled loop saves.
_COMPILED_FROM = 200

_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def exponential(rng: Generator, mean: float, size: int) -> Floats:
    """Draw what `rng.exponential(mean, size)` would, bit for bit, and leave `rng` in the same state.

    Unlike NumPy, this takes no lock: threads must not share `rng`.
    """
    if size >= _COMPILED_FROM and mean > 0 and type(rng.bit_generator) is SFC64 and _matches_numpy():
        return _compiled(rng, mean, size)
    return rng.exponential(mean, size)


def _compiled(rng: Generator, mean: float, size: int) -> Floats:
    values = np.empty(size)
    _fill(_capsule_pointer(rng.bit_generator.capsule, b"BitGenerator"), float(mean), values)
    return values


@cache
def _matches_numpy() -> bool:
    """NumPy does not promise to keep its algorithm. This sample is long enough to take every branch."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return False
    ours, theirs = Generator(SFC64(0)), Generator(SFC64(0))
    return np.array_equal(_compiled(ours, 1.0, 20_000), theirs.exponential(1.0, 20_000))


@intrinsic
def _words_at(typing_context: Any, address: Any) -> Any:
    """An integer address as a pointer to 64-bit words."""
    pointer = numba.types.CPointer(numba.types.uint64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(address), generate


@jit
def _step(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any, Any]:
    """SFC64's next word and state."""
    word = a + b + counter
    rotated = c << np.uint64(24) | c >> np.uint64(40)
    return word, b ^ b >> np.uint64(11), c + (c << np.uint64(3)), rotated + word, counter + np.uint64(1)


@jit
def _fill(bit_generator: int, mean: float, values: Floats) -> None:
    """The ziggurat of Marsaglia and Tsang (2000), with the generator's state in registers.

    `bit_generator` is the address of NumPy's `bitgen_t`, whose first field points to the state.
    """
    state: Any = _words_at(_words_at(bit_generator)[0])  # type: ignore[call-arg]
    a, b, c, counter = state[0], state[1], state[2], state[3]
    # One flat loop that overwrites a rejected value compiles to much faster code than a loop for each value.
    n, size = np.uint64(0), np.uint64(values.size)
    while n < size:
        word, a, b, c, counter = _step(a, b, c, counter)
        layer, position = word >> np.uint64(3) & np.uint64(255), word >> np.uint64(11)
        x = np.int64(position) * we_double[layer]
        values[n] = mean * x
        if position < ke_double[layer]:
            n += np.uint64(1)
            continue
        word, a, b, c, counter = _step(a, b, c, counter)
        uniform = np.int64(word >> np.uint64(11)) * 2.0**-53
        if layer == 0:
            values[n] = mean * (ziggurat_exp_r - math.log1p(-uniform))
            n += np.uint64(1)
        else:
            height = (fe_double[layer - np.uint64(1)] - fe_double[layer]) * uniform + fe_double[layer]
            n += np.uint64(height < math.exp(-x))
    state[0], state[1], state[2], state[3] = a, b, c, counter
