"""NumPy's generator SFC64, with its four words of state in registers."""

import ctypes
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.random import Generator

from sim.arrays import Floats
from sim.jit import jit

State = tuple[Any, Any, Any, Any]

_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def address(rng: Generator) -> int:
    """Where NumPy keeps the `bitgen_t` of `rng`, whose first field points to the state."""
    return _capsule_pointer(rng.bit_generator.capsule, b"BitGenerator")


@intrinsic
def _words_at(typing_context: Any, place: Any) -> Any:
    """An integer address as a pointer to 64-bit words."""
    pointer = numba.types.CPointer(numba.types.uint64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(place), generate


@jit
def load(place: int) -> State:
    """The state of the generator at this `address`."""
    words: Any = _words_at(_words_at(place)[0])  # type: ignore[call-arg]
    return words[0], words[1], words[2], words[3]


@jit
def store(place: int, state: State) -> None:
    words: Any = _words_at(_words_at(place)[0])  # type: ignore[call-arg]
    words[0], words[1], words[2], words[3] = state


@jit
def step(state: State) -> tuple[Any, State]:
    """The next word, and the state after it."""
    a, b, c, counter = state
    word = a + b + counter
    rotated = c << np.uint64(24) | c >> np.uint64(40)
    return word, (b ^ b >> np.uint64(11), c + (c << np.uint64(3)), rotated + word, counter + np.uint64(1))


@jit
def uniform(state: State) -> tuple[float, State]:
    """The next value of `Generator.random`."""
    word, state = step(state)
    return np.int64(word >> np.uint64(11)) * 2.0**-53, state


@jit
def fill_uniform(place: int, values: Floats) -> None:
    """`place` is the generator's `address`."""
    state = load(place)
    for n in range(values.size):
        values[n], state = uniform(state)
    store(place, state)


@jit
def seeded(words: Any) -> State:
    """The state of `streams.from_words(words)`."""
    state = words[0], words[1], words[2], np.uint64(1)
    for _ in range(12):
        state = step(state)[1]
    return state
