# @package _global_
# network_bma with so few data that the model weights are split. Zouaoui (2001) has no such table.
defaults: [network_bma, _self_]
params: {duration: 5}
inputs:
  length: {n: 20, training: 5}
truth_rule: {precision: 0.002}
methods: [classical, partial_exponential, partial_normal, partial_lognormal, bma_equal, bma]
method:
  bma: {draws: "${product:3,${draws}}"}
draws: 40
reps: 2
