# @package _global_
# Zouaoui (2001), Tables 4.1-4.3: the network with known rates, and lengths from a mixture that is no candidate.
model: network
inputs:
  length:
    generate:
      family: mixture
      components:
        - {weight: 0.6, family: exponential, mean: 300}
        - {weight: 0.3, family: lognormal, mu: 5.46, sigma: 0.7}
        - {weight: 0.1, family: uniform, low: 290, high: 310}
    n: 1000
    training: 100
    families: [exponential, normal, lognormal]
    occam: null  # every candidate is simulated, however improbable
  gap_1_2: {family: exponential, rate: 60}
  gap_1_3: {family: exponential, rate: 40}
  gap_1_4: {family: exponential, rate: 50}
  gap_2_1: {family: exponential, rate: 80}
  gap_2_3: {family: exponential, rate: 65}
  gap_2_4: {family: exponential, rate: 20}
  gap_3_1: {family: exponential, rate: 100}
  gap_3_2: {family: exponential, rate: 22}
  gap_3_4: {family: exponential, rate: 26}
  gap_4_1: {family: exponential, rate: 40}
  gap_4_2: {family: exponential, rate: 50}
  gap_4_3: {family: exponential, rate: 60}
truth: simulate
truth_rule: {precision: 0.0005, level: 0.99, min_runs: 500}
methods: [classical_exponential, classical_normal, classical_lognormal, partial_exponential, partial_normal,
          partial_lognormal, bma_equal, bma_proportional, bma_optimal]
method:  # partial Bayes and the three allocations share their runs
  classical_exponential: {use: classical, family: exponential}
  classical_normal: {use: classical, family: normal}
  classical_lognormal: {use: classical, family: lognormal}
  partial_exponential: {use: partial_bayes, family: exponential}
  partial_normal: {use: partial_bayes, family: normal}
  partial_lognormal: {use: partial_bayes, family: lognormal}
  bma_equal: {use: bma, draws: "${product:3,${draws}}", allocation: equal, interval: averaged}
  bma_proportional: {use: bma, draws: "${product:3,${draws}}", allocation: proportional, interval: mean}
  bma_optimal: {use: bma, draws: "${product:3,${draws}}", allocation: optimal, interval: mean}
macroreps: 200
