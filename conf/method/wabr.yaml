# Weighted antithetic bias reduction. reps is the number of pairs.
companion: weighted  # weighted, mirrored (ABR) or none (a single run)
correlation: same  # estimated from the same run, from an independent one, or a known number
estimator: jackknife  # or plain
cap: null  # the largest correlation used; null is 1 - 2/m for a run of m observations
minimum: null  # the feasible states: one value, or one for each state variable
maximum: null
integer: false
precision: null  # add pairs until the half-length is this fraction of the estimate
max_runs: 100000
