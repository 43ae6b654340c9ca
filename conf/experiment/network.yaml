# @package _global_
# Zouaoui (2001), Table 3.2: the communication network, with all 13 parameters estimated from n values each.
n: 5000
model: network
inputs:
  length: {generate: {family: exponential, mean: 300}, n: "${n}", families: [exponential]}
  gap_1_2: {generate: {family: exponential, rate: 60}, n: "${n}", families: [exponential]}
  gap_1_3: {generate: {family: exponential, rate: 40}, n: "${n}", families: [exponential]}
  gap_1_4: {generate: {family: exponential, rate: 50}, n: "${n}", families: [exponential]}
  gap_2_1: {generate: {family: exponential, rate: 80}, n: "${n}", families: [exponential]}
  gap_2_3: {generate: {family: exponential, rate: 65}, n: "${n}", families: [exponential]}
  gap_2_4: {generate: {family: exponential, rate: 20}, n: "${n}", families: [exponential]}
  gap_3_1: {generate: {family: exponential, rate: 100}, n: "${n}", families: [exponential]}
  gap_3_2: {generate: {family: exponential, rate: 22}, n: "${n}", families: [exponential]}
  gap_3_4: {generate: {family: exponential, rate: 26}, n: "${n}", families: [exponential]}
  gap_4_1: {generate: {family: exponential, rate: 40}, n: "${n}", families: [exponential]}
  gap_4_2: {generate: {family: exponential, rate: 50}, n: "${n}", families: [exponential]}
  gap_4_3: {generate: {family: exponential, rate: 60}, n: "${n}", families: [exponential]}
truth: simulate
truth_rule: {precision: 0.0005, level: 0.99, min_runs: 500}
methods: [delta, bootstrap, bayes]
macroreps: 200
sweep: {n: [5000, 50000]}
