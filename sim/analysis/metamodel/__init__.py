"""Polynomial metamodels and their validation, after Kleijnen, Feelders and Cheng (1998)."""

from sim.analysis.metamodel.fitting import CASES, Case
from sim.analysis.metamodel.statistics import Statistic
from sim.analysis.metamodel.validation import Validation, validate

__all__ = ["CASES", "Case", "Statistic", "Validation", "validate"]
