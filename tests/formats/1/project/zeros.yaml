model: shop.py:simulate
inputs:
  gap: {family: exponential, mean: 1.0}
  service: {file: zeros.txt}
budget: 80
report: false
