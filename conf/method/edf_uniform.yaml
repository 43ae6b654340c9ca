# A uniformly randomised empirical distribution for each run, with a percentile interval.
use: edf
resampling: uniform
reps: 1
