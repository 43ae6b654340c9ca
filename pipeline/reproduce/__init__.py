"""Rebuilds the tables of the five publications, and sets our figures beside the printed ones."""
