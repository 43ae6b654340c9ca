title: Zouaoui and Wilson (2001)
tables:
  - &risk
    name: "1"
    title: Risk in the M/M/1 queue, with true rates drawn for each macroreplication
    plan: mm1
    macroreps: 500
    columns: [{measure: risk}, {measure: SE of risk}]
    rows:
      - {phi: 10, method: bootstrap, printed: "9.3e-11 6.0e-12"}
      - {phi: 10, method: bayes, printed: "9.1e-11 5.9e-12"}
      - {phi: 30, method: bootstrap, printed: "1.4e-10 1.0e-11"}
      - {phi: 30, method: bayes, printed: "1.3e-10 9.8e-12"}
      - {phi: 50, method: bootstrap, printed: "2.7e-9 2.0e-10"}
      - {phi: 50, method: bayes, printed: "2.4e-9 1.8e-10"}
      - {phi: 70, method: bootstrap, printed: "8.0e-9 1.1e-9"}
      - {phi: 70, method: bayes, printed: "5.9e-9 6.8e-10"}
      - {phi: 90, method: bootstrap, printed: "2.5e-4 1.2e-4"}
      - {phi: 90, method: bayes, printed: "1.1e-5 4.5e-6"}
    causes: [{cause: one_theta0}]
  - &intervals
    name: "2"
    title: 90% intervals in the M/M/1 queue, with true rates drawn for each macroreplication
    plan: mm1
    macroreps: 500
    columns: [{measure: length}, {measure: CV of length}, {measure: coverage %}]
    rows:
      - {phi: 10, method: bootstrap, printed: "4.9e-5 9.5e-2 98.2"}
      - {phi: 10, method: bayes, printed: "3.0e-5 9.6e-2 88.8"}
      - {phi: 30, method: bootstrap, printed: "6.3e-5 1.0e-1 99.0"}
      - {phi: 30, method: bayes, printed: "3.9e-5 1.1e-1 89.6"}
      - {phi: 50, method: bootstrap, printed: "2.6e-4 1.7e-1 99.4"}
      - {phi: 50, method: bayes, printed: "1.5e-4 1.5e-1 90.0"}
      - {phi: 70, method: bootstrap, printed: "4.0e-4 1.8e-1 98.8"}
      - {phi: 70, method: bayes, printed: "2.3e-4 1.8e-1 90.4"}
      - {phi: 90, method: bootstrap, printed: "7.5e-3 9.3e-1 99.4"}
      - {phi: 90, method: bayes, printed: "4.3e-3 6.0e-1 91.6"}
    causes:
      - {cause: wide_bootstrap, method: [bootstrap], measure: [length, coverage %]}
      - {cause: one_theta0, measure: [length, CV of length]}
  - <<: *risk
    name: 1, prior mean
    title: Risk in the M/M/1 queue, with the true rates at their prior means
    plan: mm1_prior_mean
    imitates: one_theta0
    causes: [{cause: other_theta0}]
  - <<: *intervals
    name: 2, prior mean
    title: 90% intervals in the M/M/1 queue, with the true rates at their prior means
    plan: mm1_prior_mean
    imitates: one_theta0
    causes:
      - {cause: wide_bootstrap, method: [bootstrap], measure: [length, coverage %]}
      - {cause: other_theta0, measure: [length, CV of length]}
