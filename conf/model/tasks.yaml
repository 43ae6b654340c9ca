# Parallel tasks with an input each. Inputs: those named in tasks. Outputs: span, late, quantile.
tasks: [x]
deadline: 1.0
samples: 100  # independent projects in a run
