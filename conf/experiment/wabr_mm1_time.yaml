# @package _global_
# wabr_mm1 under another reading: a run is the time average over its completions. length is the paper's 2m.
length: 200
model: transient_time_average
params: {initial: 0, length: "${length}"}
inputs:
  interarrival: {family: exponential, rate: 1}
  service: {family: exponential, mean: 0.9}
methods: [abr, single_run]
macroreps: 50
sweep: {length: [200, 400, 800, 1000]}
