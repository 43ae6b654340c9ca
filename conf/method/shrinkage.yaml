# The shrinkage bootstrap.
confidence: 0.95  # use this lower bootstrap limit of the shrinkage factor; null uses the factor itself
resamples: 500  # for that limit
