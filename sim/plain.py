"""Results as data that JSON can hold."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """With Python's own types for NumPy's, and None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def at(*path: str) -> Callable[[Any], Any]:
    """The getter of a nested value, which gives None where the path ends early."""

    def get(row: Any) -> Any:
        for key in path:
            row = row.get(key) if row else None
        return row

    return get
