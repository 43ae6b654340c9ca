# The cost of meeting a random demand from a fixed stock. Input: demand. Output: cost.
stock: 1.0
holding: 1.0   # cost of a unit left over
shortage: 3.0  # cost of a unit short
samples: 100   # independent demands that a run averages
