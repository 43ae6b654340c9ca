"""The charts of each kind of input but observed values: one file for each, with `charts`."""
