"""From a table of runs to a fitted polynomial and a verdict in words."""
