"""The side effects of macrorep: settings, files, tasks and pages.

The names in `__all__` are the same as in `macrorep`. Everything else here is internal.
"""

from macrorep import analyze, fit, load, run

__all__ = ["analyze", "fit", "load", "run"]
