# The Bayesian simulation replication algorithm.
family: null  # one family for every fitted input; null takes the most probable
latin: false  # draw from the posteriors by Latin hypercube
