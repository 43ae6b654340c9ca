"""Output analysis: from simulation responses to estimates, intervals and tests."""
