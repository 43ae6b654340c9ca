# The t interval with the empirical distributions, not resampled.
resampling: none  # none, split, fresh, bootstrap or uniform
positions: b  # F at the i-th value is i/n (a), i/(n+1) (b) or (i-0.5)/n (c)
interpolation: linear  # or step
