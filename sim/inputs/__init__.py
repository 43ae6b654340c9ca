"""Input models: distributions, and their Bayesian fit to data."""

from sim.inputs.base import Distribution
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw
from sim.inputs.description import describe
from sim.inputs.empirical import Empirical, edf, randomised_edf
from sim.inputs.fitting import fit
from sim.inputs.options import FitOptions
from sim.inputs.spec import distribution

__all__ = [
    "Candidate",
    "Distribution",
    "Empirical",
    "Evidence",
    "Fit",
    "FitOptions",
    "InputDraw",
    "describe",
    "distribution",
    "edf",
    "fit",
    "randomised_edf",
]
