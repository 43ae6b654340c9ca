"""One file for each family: `build` makes it from a spec, and `LIKELIHOOD`, if there is one, fits it."""
