"""Simulation confidence intervals that include input uncertainty, and the studies that test them.

    >>> import macrorep
    >>> result = macrorep.analyze("study.yaml", budget=2000)  # doctest: +SKIP

The names in `__all__` are public, and docs/api.md describes them. Importing them loads none of the numerical packages.
"""

from macrorep._api import analyze, calibrate, compare, fit, load, run
from macrorep.errors import BadInput, NoEstimate, Stopped
from macrorep.result import Result
from macrorep.stream import Stream

__version__ = "0.2.0"

__all__ = [
    "BadInput",
    "NoEstimate",
    "Result",
    "Stopped",
    "Stream",
    "__version__",
    "analyze",
    "calibrate",
    "compare",
    "fit",
    "load",
    "run",
]
