# One family with uncertain parameters, on runs shared with bma.
family: null  # one family for every fitted input; null takes the most probable
