# Why a cell differs. A table names these; a difference that it does not explain is reported as unknown.
# A cause whose text ends with "is unknown." only describes the difference, and counts as none.
one_theta0: >-
  The paper likely drew the true rates once for a whole row, where its Figure 3 draws them for each macroreplication:
  its CVs of length, and its standard errors over its risks, are those of fixed rates.
other_theta0: >-
  The paper likely drew the true rates once for each row. It does not give them, and they need not be near the prior
  means.
wide_bootstrap: >-
  The printed bootstrap intervals are about twice as long as the Bayesian ones. With this much data a correct parametric
  bootstrap and the posterior have the same spread. What widened the printed ones is unknown.
other_experiment: >-
  The printed delta and bootstrap rows are likely Cheng and Holland's own, from another experiment. They cannot come from
  the Bayesian row's: intervals 2.1 times as long as ones that cover 90%, about the same centres, would cover over 99.9%,
  and the printed bootstrap covers 91%.
routes: >-
  Our copy of the dissertation lacks the network's figure, and its text gives no routes, so ours is likely not quite the
  same network.
mixture_truth: >-
  The printed true delay, 0.006585, is too low for lengths whose mean is 300 bits, and the printed errors and coverages
  are measured against it. Likely the mixture's lognormal part was left unexponentiated, which explains most of the gap.
absolute_values: >-
  The dissertation says that it rejects negative lengths, as we do. Likely it took their absolute values.
logarithms: >-
  The printed lognormal results are those of messages about 5 bits long. Likely the logarithms were used as lengths.
weights: >-
  With the correct marginal densities the exponential model takes all the probability, so model averaging coincides
  with it. The printed marginal density of the normal model is garbled, which is the likely source.
posterior_mean_interval: >-
  Interval 4.45 is for the posterior mean and shrinks as draws are added, so it seldom holds the true delay. The printed
  model weights differ too, and the printed lengths are far longer than 4.45 gives with the variances of Table 4.1.
infinite_variance: >-
  The response has infinite variance, so its mean square error never settles and has no valid standard error.
lasting_bias: >-
  The printed M/M/3 and M/M/5 biases do not go to zero as the runs get longer, which cannot be right.
lag1: >-
  The paper does not specify its jackknife estimator of the correlation, which decides w* and so the companion's start.
unrounded: >-
  The paper says that it rounds the companion's start to whole customers, as we do. Its M/M/1 biases are those of an
  unrounded start, interpolated between the two nearest.
common_numbers: >-
  Likely the paper's companion run reuses the first run's random numbers, which widens the interval by the observed
  factor of about 1.4. The paper does not say, and our runs are independent.
time_average: >-
  The paper defines a run by its service completions. Likely it averaged the number present over that time, where we
  average the numbers that arrivals find, as its Table 1 does.
