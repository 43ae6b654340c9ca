# Direct resampling: each draw takes a new sample, for generated data.
use: edf
resampling: fresh
draws: 10
reps: 1
