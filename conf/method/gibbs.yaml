# The Gibbs sampler on the runs of bayes. Its interval is for the posterior mean.
family: null  # one family for every fitted input; null takes the most probable
iterations: 50000
warmup: 5000
shape: normal  # of the draws' true means: normal, student or two_normals
run_variance: constant  # or varying, with the draws' parameters
