title: Zouaoui (2001), dissertation
tables:
  - name: "3.1"
    title: The M/M/1 study of Zouaoui and Wilson (2001), with true rates drawn for each macroreplication
    plan: mm1
    macroreps: 500
    columns: [{measure: risk}, {measure: SE of risk}, {measure: length}, {measure: CV of length}, {measure: coverage %}]
    rows:
      - {phi: 10, method: bootstrap, printed: "9.3e-11 6.0e-12 4.9e-5 9.5e-2 98.2"}
      - {phi: 10, method: bayes, printed: "9.1e-11 5.9e-12 3.0e-5 9.6e-2 88.8"}
      - {phi: 30, method: bootstrap, printed: "1.4e-10 1.0e-11 6.3e-5 1.0e-1 99.0"}
      - {phi: 30, method: bayes, printed: "1.3e-10 9.8e-12 3.9e-5 1.1e-1 89.6"}
      - {phi: 50, method: bootstrap, printed: "2.7e-9 2.0e-10 2.6e-4 1.7e-1 99.4"}
      - {phi: 50, method: bayes, printed: "2.4e-9 1.8e-10 1.5e-4 1.5e-1 90.0"}
      - {phi: 70, method: bootstrap, printed: "8.0e-9 1.1e-9 4.0e-4 1.8e-1 98.8"}
      - {phi: 70, method: bayes, printed: "5.9e-9 6.8e-10 2.3e-4 1.8e-1 90.4"}
      - {phi: 90, method: bootstrap, printed: "2.5e-4 1.2e-4 7.5e-3 9.3e-1 99.4"}
      - {phi: 90, method: bayes, printed: "1.1e-5 4.5e-6 4.3e-3 6.0e-1 91.6"}
    causes:
      - {cause: wide_bootstrap, method: [bootstrap], measure: [length, coverage %]}
      - {cause: one_theta0, measure: [risk, SE of risk, length, CV of length]}
  - name: Section 3.5.4
    title: The mean delay in the network, with exponential lengths
    plan: network
    where: {n: 5000}
    columns: [{measure: true response}]
    rows: [{method: bayes, printed: "0.008207"}]
    causes: [{cause: routes}]
  - name: "3.2"
    title: 90% intervals for the delay in the network; delta is the row printed as Classical
    plan: network
    macroreps: 200
    columns:
      - {n: 5000, measure: length}
      - {n: 5000, measure: coverage %}
      - {n: 50000, measure: length}
      - {n: 50000, measure: coverage %}
    rows:
      - {method: delta, printed: "1.02e-3 98 3.66e-4 96"}
      - {method: bootstrap, printed: "7.34e-4 91 2.97e-4 94"}
      - {method: bayes, printed: "3.44e-4 90 1.30e-4 93"}
    causes:
      - {cause: other_experiment, method: [delta, bootstrap]}
      - {cause: routes, measure: [length]}
  - name: Section 4.5.3
    title: The mean delay in the network, with lengths from the mixture
    plan: network_bma
    columns: [{measure: true response}]
    rows: [{method: bma_equal, printed: "0.006585"}]
    causes: [{cause: mixture_truth}]
  - name: "4.1"
    title: The three candidate models of the lengths
    plan: network_bma
    macroreps: 200
    columns: [{measure: probability}, {measure: mean}, {measure: stochastic variance}, {measure: parameter variance}]
    rows:
      - {method: partial_exponential, printed: "1.23e-1 8.19e-3 6.20e-9 4.58e-8"}
      - {method: partial_normal, printed: "3.96e-1 8.57e-3 7.17e-9 2.30e-8"}
      - {method: partial_lognormal, printed: "4.81e-1 4.55e-3 1.08e-10 1.08e-11"}
    causes:
      - {cause: weights, measure: [probability]}
      - {cause: logarithms, method: [partial_lognormal]}
      - {cause: absolute_values, method: [partial_normal]}
      - {cause: routes, method: [partial_exponential]}
  - name: "4.2"
    title: Point estimates of the delay; risk is the MSE
    plan: network_bma
    macroreps: 200
    columns: [{measure: mean}, {measure: absolute error %}, {measure: risk}, {measure: SE of risk}]
    rows:
      - {method: classical_exponential, printed: "8.18e-3 24.16 2.57e-6 4.13e-8"}
      - {method: classical_normal, printed: "8.57e-3 30.04 3.98e-6 7.22e-8"}
      - {method: classical_lognormal, printed: "4.55e-3 30.98 4.17e-6 9.27e-10"}
      - {method: partial_exponential, printed: "8.19e-3 24.35 2.61e-6 4.18e-8"}
      - {method: partial_normal, printed: "8.57e-3 30.12 4.00e-6 7.35e-8"}
      - {method: partial_lognormal, printed: "4.55e-3 30.86 4.17e-6 1.19e-10"}
      - {method: bma_equal, printed: "6.60e-3 1.78 2.00e-8 1.66e-9"}
      - {method: bma_proportional, printed: "6.59e-3 1.35 1.20e-8 1.11e-9"}
      - {method: bma_optimal, printed: "6.59e-3 1.35 1.20e-8 1.10e-9"}
    causes:
      - {cause: logarithms, method: [classical_lognormal, partial_lognormal]}
      - {cause: weights, method: [bma_equal, bma_proportional, bma_optimal]}
      - {cause: mixture_truth, measure: [absolute error %, risk, SE of risk]}
      - {cause: absolute_values, method: [classical_normal, partial_normal]}
      - {cause: routes, method: [classical_exponential, partial_exponential]}
  - name: "4.3"
    title: 90% intervals for the delay
    plan: network_bma
    macroreps: 200
    columns: [{measure: length}, {measure: CV of length}, {measure: coverage %}]
    rows:
      - {method: classical_exponential, printed: "8.32e-5 2.62e-1 0"}
      - {method: classical_normal, printed: "9.40e-5 2.93e-1 0"}
      - {method: classical_lognormal, printed: "1.21e-5 2.29e-1 0"}
      - {method: partial_exponential, printed: "6.90e-4 1.19e-1 0"}
      - {method: partial_normal, printed: "4.89e-4 1.48e-1 0"}
      - {method: partial_lognormal, printed: "1.05e-5 8.32e-2 0"}
      - {method: bma_equal, printed: "2.57e-4 1.31e-1 75"}
      - {method: bma_proportional, printed: "2.89e-4 1.16e-1 81"}
      - {method: bma_optimal, printed: "2.87e-4 1.13e-1 82"}
    causes:
      - {cause: logarithms, method: [classical_lognormal, partial_lognormal]}
      - {cause: weights, method: [bma_equal]}
      - {cause: posterior_mean_interval, method: [bma_proportional, bma_optimal]}
      - {cause: mixture_truth, measure: [coverage %]}
      - {cause: absolute_values, method: [classical_normal, partial_normal]}
      - {cause: routes, method: [classical_exponential, partial_exponential]}
  - name: Variant, true delay
    title: The mean delay if the mixture's lognormal part is left unexponentiated, as a normal(5.46, 0.7)
    plan: network_unexponentiated
    imitates: mixture_truth
    columns: [{measure: true response}]
    rows: [{method: classical_exponential, printed: "0.006585"}]
    causes: [{cause: mixture_truth}]
  - name: Variant, absolute values
    title: The normal model's rows of Tables 4.1-4.3, if a negative length counts as its absolute value
    plan: network_absolute
    imitates: absolute_values
    macroreps: 200
    columns: &slip
      [{measure: mean}, {measure: stochastic variance}, {measure: parameter variance}, {measure: length},
       {measure: CV of length}]
    rows:
      - {method: classical_normal, printed: "8.57e-3 - - 9.40e-5 2.93e-1"}
      - {method: partial_normal, printed: "8.57e-3 7.17e-9 2.30e-8 4.89e-4 1.48e-1"}
    causes: [{cause: routes}]
  - name: Variant, logarithms
    title: The lognormal model's rows of Tables 4.1-4.3, if the logarithms are used as lengths
    plan: network_logarithm
    imitates: logarithms
    macroreps: 200
    columns: *slip
    rows:
      - {method: classical_lognormal, printed: "4.55e-3 - - 1.21e-5 2.29e-1"}
      - {method: partial_lognormal, printed: "4.55e-3 1.08e-10 1.08e-11 1.05e-5 8.32e-2"}
    causes: [{cause: routes}]
  - name: Few data, weights
    title: The model weights with 20 lengths and 5 for training
    plan: network_bma_small
    columns: [{measure: probability}]
    rows: [{method: partial_exponential}, {method: partial_normal}, {method: partial_lognormal}]
  - name: Few data, split
    title: How far those weights are split within one data set
    plan: network_bma_small
    columns: [{measure: largest probability}, {measure: model variance %}]
    rows: [{method: bma}]
  - name: Few data, intervals
    title: 90% intervals from those data; bma_equal is interval 4.31, and bma takes the percentiles of the mixture
    plan: network_bma_small
    columns: [{measure: absolute error %}, {measure: length}, {measure: coverage %}]
    rows:
      - {method: classical}
      - {method: partial_exponential}
      - {method: partial_normal}
      - {method: partial_lognormal}
      - {method: bma_equal}
      - {method: bma}
  - name: Section 4.5.4, weights
    title: The model weights with a mixture of two lognormals as a fourth candidate
    plan: network_bma_expanded
    columns: [{measure: probability}]
    rows: [{method: partial_exponential}, {method: partial_mixture}]
  - name: Section 4.5.4, intervals
    title: 90% intervals with that candidate
    plan: network_bma_expanded
    columns: [{measure: mean}, {measure: absolute error %}, {measure: length}, {measure: coverage %}]
    rows: [{method: partial_exponential}, {method: partial_mixture}, {method: bma}]
  - name: "5.1"
    title: Absolute percentage error of random and Latin hypercube sampling
    plan: latin_hypercube
    macroreps: 1000
    where: {measure: absolute error %}
    columns: &draws [{draws: 5}, {draws: 10}, {draws: 20}, {draws: 50}, {draws: 100}]
    rows:
      - {method: random, printed: "47.5 37.9 27.6 20.5 15.9"}
      - {method: latin, printed: "37.5 25.9 20.0 15.4 10.8"}
  - name: "5.2"
    title: Mean square error of random and Latin hypercube sampling
    plan: latin_hypercube
    macroreps: 1000
    where: {measure: risk}
    columns: *draws
    rows:
      - {method: random, printed: "0.651 0.227 0.129 0.077 0.042"}
      - {method: latin, printed: "0.562 0.140 0.082 0.047 0.023"}
    causes: [{cause: infinite_variance}]
