"""One file for each family: `build` makes it from a spec, and `MODEL`, if there is one, fits it."""
