# @package _global_
# Kleijnen, Feelders and Cheng (1998), Tables 1-4: how often Rao's F test and its bootstrap reject a straight line.
errors: normal
curvature: 0.0  # the true coefficient of x squared
model: polynomial_response
params: {coefficients: [0, 1, "${curvature}"], errors: "${errors}"}
truth: none
methods: [lack_of_fit]
method:
  lack_of_fit: {design: {x: [-1, 0, 1]}, alpha: 0.2, resamples: 1000}
macroreps: 100
reps: 53
sweep: {errors: [normal, lognormal], curvature: [0.0, 0.25]}
