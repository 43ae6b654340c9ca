"""macrorep: confidence intervals that include input uncertainty, and the studies that test them.

The names in `__all__` are public, and docs/api.md describes them. Everything else is internal.
"""

from pipeline.api import analyze, fit, load, run

__all__ = ["analyze", "fit", "load", "run"]
