# The delta method.
family: null  # one family for every fitted input; null takes the most probable
step: 0.05  # the finite difference, as a fraction of each parameter's scale
