# Chick's algorithm. Its interval is for the posterior mean.
reps: 1
