phi: 10
name: mm1
model: queue
params:
  servers: 1
  capacity: null
  customers: 100
  warmup: 10
inputs:
  interarrival:
    generate:
      family: exponential
      rate:
        family: gamma
        shape: 50
        scale: 10
    n: 30
    families:
    - exponential
  service:
    generate:
      family: exponential
      rate:
        family: gamma
        shape: 50
        scale: 100
    n: 30
    families:
    - exponential
truth: exact
truth_rule:
  precision: 0.005
  level: 0.95
  min_runs: 500
  max_runs: 1000000
theta0: drawn
methods:
- bayes
method:
  bayes:
    use: bayes
    draws: null
    reps: null
    family: null
    latin: false
seed: 0
macroreps: 2
draws: 8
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
outputs: null
depends: []
precision: null
scenarios: {}
goal: null
targets: {}
plan: null
retry_failed: false
truths: null
