"""Input models: distributions, and their Bayesian fit to data."""

from sim.inputs.base import Distribution
from sim.inputs.candidate import Candidate
from sim.inputs.description import describe
from sim.inputs.empirical import Empirical, edf, randomised_edf
from sim.inputs.fitting import Fit, fit
from sim.inputs.options import FitOptions
from sim.inputs.spec import distribution

__all__ = [
    "Candidate",
    "Distribution",
    "Empirical",
    "Fit",
    "FitOptions",
    "describe",
    "distribution",
    "edf",
    "fit",
    "randomised_edf",
]
