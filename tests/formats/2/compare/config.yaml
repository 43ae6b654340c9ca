name: queue
model: queue
params:
  servers: 1
  capacity: null
  customers: 50
  warmup: 0
inputs:
  interarrival:
    family: exponential
    mean: 1
  service:
    data: 25 values, sha256 954d7f2d08769b29
truth: none
truth_rule:
  precision: 0.005
  level: 0.95
  min_runs: 500
  max_runs: 1000000
theta0: drawn
methods:
- auto
method:
  auto:
    use: auto
    draws: null
    reps: null
seed: 0
macroreps: 1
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
scenarios:
  one:
    params: {}
    inputs: {}
  two:
    params:
      servers: 2
    inputs: {}
goal:
  minimize: time_in_system
targets: {}
plan: null
retry_failed: false
truths: null
