# The defaults of every study. docs/reference.md describes the keys.
defaults:
  - _self_
  - executor: auto
  - optional experiment: null

name: null
model: null
params: {}
inputs: {}
outputs: null
depends: []
truth: null
truth_rule:  # the stopping rule behind `truth: simulate`
  precision: 0.005
  level: 0.95
  min_runs: 500
  max_runs: 1000000
theta0: drawn
truths: null  # those that calibrate tries

methods: [auto]
method: {}
seed: 0
macroreps: 100
draws: 100
reps: 10
budget: null
precision: null
level: 0.90
common_random_numbers: false

scenarios: {}
goal: null
targets: {}
plan: null

timeout: null
on_error: stop
retry_failed: false
out: null
report: true
sweep: {}
