# Direct resampling: each draw takes its own subset of the data.
use: edf
resampling: split
draws: 10
reps: 1
