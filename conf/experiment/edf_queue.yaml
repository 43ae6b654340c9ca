# @package _global_
# Barton and Schruben (2001), Figures 1-4: M/M/1/10 and M/U/1/10 queues driven by empirical distributions.
# The paper states neither the macroreplications nor the runs behind a percentile interval.
service: exponential
load: 0.7
n: 100
services:
  exponential: {times: {family: exponential, mean: 1}, truth: exact}
  uniform: {times: {family: uniform, low: 0.5, high: 1.5}, truth: simulate}
model: queue
params: {capacity: 10, customers: 4000, warmup: 1000}
inputs:
  interarrival: {generate: {family: exponential, rate: "${load}"}, n: "${n}"}
  service: {generate: "${services.${service}.times}", n: "${n}"}
truth: ${services.${service}.truth}
truth_rule: {precision: 0.001, level: 0.99}
methods: [true_inputs, edf, edf_fresh, edf_split, edf_bootstrap, edf_uniform]
macroreps: 1000
sweep: {service: [exponential, uniform], load: [0.7, 0.9], n: [50, 100, 500]}
