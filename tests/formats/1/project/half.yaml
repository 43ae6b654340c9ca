model: shop.py:simulate
inputs:
  gap: {family: exponential, mean: 1.0}
  service: {generate: {family: exponential, mean: 0.7}, n: 30, families: [exponential]}
truth: {wait: 1.0, tip: 0.5}
methods: [bayes, classical]
macroreps: 6
draws: 6
reps: 2
report: false
