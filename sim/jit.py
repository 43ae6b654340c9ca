"""The one decorator that compiles a kernel."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def jit(function: Kernel) -> Kernel:
    """Compile `function` on its first call, and keep the machine code on disk if any folder can hold it.

    There is no fastmath, so arithmetic is neither reordered nor fused and gives the same bits on every CPU.
    Division by zero gives inf or NaN, as in NumPy.
    """
    kernel: Any = numba.njit(error_model="numpy", nogil=True)(function)
    # Numba raises when neither the install nor the user's cache folder is writable. With its compiler switched off
    # for debugging, it returns the plain function.
    with suppress(RuntimeError, AttributeError):
        kernel.enable_caching()
    return kernel
