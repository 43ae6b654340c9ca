# @package _global_
# Koksalan and Basoz (1991), Table 2: intervals for the mean of an AR(1) process started at 0. length is the paper's 2m.
length: 40
model: ar1
params: {mu: 8.12, alpha: 0.9, initial: 0, length: "${length}"}
inputs:
  noise: {family: normal, mean: 0, sd: 1}
methods: [wabr, abr, single_run]
macroreps: 50
sweep: {length: [40, 80, 100, 200, 400, 800, 1600, 3200]}
