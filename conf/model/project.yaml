# The longest of several parallel tasks. Input: duration. Output: makespan.
tasks: 3
samples: 100  # independent projects that a run averages
