# @package _global_
# Zouaoui and Wilson (2001), Tables 1 and 2: the M/M/1 queue, whose true rates are drawn from gamma priors.
phi: 10  # the scale of the arrival rate's prior; the mean load is about phi / 100
model: queue
inputs:
  interarrival: {generate: {family: exponential, rate: {family: gamma, shape: 50, scale: "${phi}"}}, n: 1000, families: [exponential]}
  service: {generate: {family: exponential, rate: {family: gamma, shape: 50, scale: 100}}, n: 1000, families: [exponential]}
methods: [classical, bootstrap, bayes, gibbs]
macroreps: 500
