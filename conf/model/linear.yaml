# A weighted sum. Inputs: the keys of weights. Output: y.
weights: {x: 1.0}  # the name of an input: its weight
samples: 100       # independent sums that a run averages
