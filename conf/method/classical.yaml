# The t interval at the fitted parameters.
family: null  # one family for every fitted input; null takes the most probable
