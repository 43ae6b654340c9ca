# The text gives few numbers, and not the macroreplications behind its coverages. They are taken as 100.
title: Barton and Schruben (2001)
tables:
  - name: Section 3, truth
    title: The mean time in the M/M/1/10 queue at load 0.7
    plan: edf_queue
    where: &example {service: exponential, load: 0.7, n: 100}
    columns: [{measure: true response}]
    rows: [{method: true_inputs, printed: "3.04"}]
  - name: Section 3, coverage
    title: 90% intervals for that queue, from 100 values of each input
    plan: edf_queue
    macroreps: 100
    where: *example
    columns: [{measure: coverage %}]
    rows:
      - {method: true_inputs, printed: "90"}
      - {method: edf, printed: "21"}
      - {method: edf_split, printed: "75"}
  - name: Figure 2
    title: Runs driven by subsets of 10 values; a macroreplication has ten of them
    plan: edf_queue
    macroreps: 50
    where: *example
    columns: [{measure: mean}, {measure: median run}]
    rows: [{method: edf_split, printed: "4.54 3.04"}]
  - &coverage
    name: Figure 3
    title: Coverage (%) of 90% intervals for the M/M/1/10 queue
    plan: edf_queue
    where: {service: exponential, measure: coverage %}
    columns:
      - {method: true_inputs}
      - {method: edf}
      - {method: edf_fresh}
      - {method: edf_split}
      - {method: edf_bootstrap}
      - {method: edf_uniform}
    rows:
      - {load: 0.7, n: 50}
      - {load: 0.7, n: 100}
      - {load: 0.7, n: 500}
      - {load: 0.9, n: 50}
      - {load: 0.9, n: 100}
      - {load: 0.9, n: 500}
  - <<: *coverage
    name: Figure 4
    title: Coverage (%) of 90% intervals for the M/U/1/10 queue
    where: {service: uniform, measure: coverage %}
