# @package _global_
# Koksalan and Basoz (1991), Table 1: the exact start-up bias in M/M/s queues. length is the paper's 2m.
servers: 1
length: 200
model: exact_transient
params: {servers: "${servers}", load: 0.9, initial: 0, length: "${length}"}
methods: [wabr, abr, single_run, wabr_plain]
method:
  wabr_plain: {use: wabr, estimator: plain}  # the paper does not specify its jackknife
macroreps: 1  # nothing is random
reps: 2
sweep: {servers: [1, 3, 5], length: [200, 400, 800, 1600, 2000, 4000]}
