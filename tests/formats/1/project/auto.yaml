model: shop.py:simulate
inputs:
  gap: {family: exponential, mean: 1.0}
  service: {file: service.txt}
methods: [auto, bayes]
draws: 20
reps: 3
report: false
