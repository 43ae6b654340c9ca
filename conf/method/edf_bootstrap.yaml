# A bootstrapped empirical distribution for each run, with a percentile interval.
use: edf
resampling: bootstrap
reps: 1
