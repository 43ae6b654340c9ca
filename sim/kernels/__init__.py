"""Compiled inner loops. Importing any of these modules imports Numba, so a caller first asks whether that `pays`."""

import sys

_LOADING = 0.5e9  # nanoseconds to import Numba and load its first function

_forgone = 0.0


def pays(saving: float) -> bool:
    """Whether to call a kernel that saves this many nanoseconds, and gives the bits that NumPy would.

    Numba is loaded once the savings forgone would have paid for it. A small study never gets that far.
    """
    global _forgone
    _forgone += saving
    return _forgone >= _LOADING or "sim.jit" in sys.modules
