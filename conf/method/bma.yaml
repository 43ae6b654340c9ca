# Bayesian model averaging. draws is the total over the models.
allocation: proportional  # equal, proportional or optimal
interval: mixture  # mixture; averaged (equation 4.31); mean (4.45, for the posterior mean)
pilot: 10  # draws of each model before an optimal allocation
max_models: 8  # models simulated apart; the others share one stratum
latin: false  # draw from the posteriors by Latin hypercube
