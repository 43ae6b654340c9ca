# @package _global_
# Koksalan and Basoz (1991), Table 3: intervals for the number in an M/M/1 queue started empty. length is the paper's 2m.
load: 0.9
length: 200
model: transient_queue
params: {servers: 1, initial: 0, length: "${length}"}
inputs:
  interarrival: {family: exponential, rate: 1}
  service: {family: exponential, mean: "${load}"}
methods: [wabr, abr, single_run]
macroreps: 50
sweep: {length: [200, 400, 800, 1000]}
