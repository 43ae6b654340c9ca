# @package _global_
# Zouaoui (2001), Tables 5.1 and 5.2: random against Latin hypercube sampling of the rates in the M/M/1 formula.
model: mm1_formula
inputs:
  arrival_rate: {family: uniform, low: 0, high: 1}
  service_rate: {family: uniform, low: 1, high: 2}
methods: [random, latin]
method:
  random: {use: propagate}
  latin: {use: propagate, latin: true}
macroreps: 1000
sweep: {draws: [5, 10, 20, 50, 100]}
