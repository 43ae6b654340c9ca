# The t interval with the true inputs, for generated data.
precision: null  # add runs until the half-length is this fraction of the estimate
max_runs: 1000000
