"""Compiled random numbers. Importing any of these modules imports Numba, which takes about half a second."""
