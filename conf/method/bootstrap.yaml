# The parametric bootstrap.
family: null  # one family for every fitted input; null takes the most probable
variance: pooled  # V_sto from all runs (pooled), or from the runs at the fitted parameters (original)
