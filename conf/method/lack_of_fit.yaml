# The lack-of-fit test of a polynomial metamodel.
design: {}  # each factor, a param of the model, with its value at every point
degree: 1
case: common  # common random numbers; or independent runs with pooled or unequal variances
alpha: 0.05
resamples: 1000
