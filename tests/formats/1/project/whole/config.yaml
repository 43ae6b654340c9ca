name: half
model: /tmp/project/shop.py:simulate
params: {}
inputs:
  gap:
    family: exponential
    mean: 1.0
  service:
    generate:
      family: exponential
      mean: 0.7
    n: 30
    families:
    - exponential
truth:
  wait: 1.0
  tip: 0.5
truth_rule:
  precision: 0.005
  level: 0.95
  min_runs: 500
  max_runs: 1000000
theta0: drawn
methods:
- bayes
- classical
method:
  bayes:
    use: bayes
    draws: null
    reps: null
    family: null
    latin: false
  classical:
    use: classical
    draws: null
    reps: null
    family: null
seed: 0
macroreps: 6
draws: 6
reps: 2
budget: null
level: 0.9
common_random_numbers: false
timeout: null
on_error: stop
report: false
executor:
  name: serial
  cpus: null
  address: null
