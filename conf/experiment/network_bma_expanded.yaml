# @package _global_
# network_bma with a mixture of two lognormals as a fourth candidate, as Zouaoui (2001) suggests in section 4.5.4.
defaults: [network_bma, _self_]
inputs:
  length: {families: [exponential, normal, lognormal, lognormal_mixture]}
methods: [partial_exponential, partial_mixture, bma]
method:
  partial_mixture: {use: partial_bayes, family: lognormal_mixture}
reps: 1
macroreps: 100
