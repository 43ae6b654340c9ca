title: Koksalan and Basoz (1991)
tables:
  - name: "1"
    title: Exact bias of the mean number in an M/M/s queue at load 0.9; length is the paper's 2m
    plan: wabr_exact
    columns:
      - {method: wabr, measure: bias %}
      - {method: wabr, measure: w*}
      - {method: abr, measure: bias %}
      - {method: single_run, measure: bias %}
      - {method: wabr_plain, measure: bias %}
    rows:
      - {servers: 1, length: 200, printed: "-29.0 2.36 -34.0 -34.9 -"}
      - {servers: 1, length: 400, printed: "-16.1 2.27 -20.0 -22.0 -"}
      - {servers: 1, length: 800, printed: "-7.6 2.18 -9.8 -12.2 -"}
      - {servers: 1, length: 1600, printed: "-3.2 2.10 -4.0 -6.2 -"}
      - {servers: 1, length: 2000, printed: "-2.4 2.09 -2.9 -5.0 -"}
      - {servers: 1, length: 4000, printed: "-1.0 2.04 -1.1 -2.5 -"}
      - {servers: 3, length: 200, printed: "-42.6 2.29 -45.9 -46.2 -"}
      - {servers: 3, length: 400, printed: "-31.7 2.23 -34.4 -35.5 -"}
      - {servers: 3, length: 800, printed: "-24.2 2.16 -25.7 -27.3 -"}
      - {servers: 3, length: 1600, printed: "-20.1 2.09 -22.5 -22.2 -"}
      - {servers: 3, length: 2000, printed: "-19.3 2.08 -19.7 -21.2 -"}
      - {servers: 3, length: 4000, printed: "-17.9 2.04 -18.1 -19.1 -"}
      - {servers: 5, length: 200, printed: "-47.1 2.37 -51.3 -52.0 -"}
      - {servers: 5, length: 400, printed: "-39.6 2.28 -42.5 -43.6 -"}
      - {servers: 5, length: 800, printed: "-34.2 2.19 -35.8 -37.1 -"}
      - {servers: 5, length: 1600, printed: "-31.2 2.11 -31.8 -33.1 -"}
      - {servers: 5, length: 2000, printed: "-30.7 2.09 -31.1 -32.3 -"}
      - {servers: 5, length: 4000, printed: "-29.7 2.04 -29.8 -30.1 -"}
    causes:
      - {cause: lag1, measure: [w*]}
      - {cause: lasting_bias, servers: [3, 5]}
      - {cause: lag1, method: [wabr]}
      - {cause: unrounded, method: [abr]}
  - name: Variant, unrounded start
    title: ABR's bias in the M/M/1 queue of Table 1, if the companion's start is not rounded
    plan: wabr_unrounded
    imitates: unrounded
    columns: [{method: abr, measure: bias %}]
    rows:
      - {servers: 1, length: 200, printed: "-34.0"}
      - {servers: 1, length: 400, printed: "-20.0"}
      - {servers: 1, length: 800, printed: "-9.8"}
      - {servers: 1, length: 1600, printed: "-4.0"}
      - {servers: 1, length: 2000, printed: "-2.9"}
      - {servers: 1, length: 4000, printed: "-1.1"}
  - name: "2"
    title: 90% intervals for the mean of an AR(1) process
    plan: wabr_ar1
    macroreps: 50
    columns: &columns
      - {method: wabr, measure: coverage}
      - {method: wabr, measure: relative precision}
      - {method: abr, measure: coverage}
      - {method: abr, measure: relative precision}
      - {method: single_run, measure: coverage}
      - {method: single_run, measure: relative precision}
    rows:
      - {length: 40, printed: "0.82 0.19 0.48 0.17 0.02 0.11"}
      - {length: 80, printed: "0.92 0.12 0.80 0.11 0.08 0.08"}
      - {length: 100, printed: "0.94 0.12 0.94 0.10 0.20 0.07"}
      - {length: 200, printed: "0.86 0.08 0.88 0.07 0.54 0.05"}
      - {length: 400, printed: "0.96 0.05 0.94 0.05 0.60 0.03"}
      - {length: 800, printed: "0.86 0.03 0.86 0.03 0.82 0.02"}
      - {length: 1600, printed: "0.92 0.02 0.92 0.02 0.86 0.02"}
      - {length: 3200, printed: "0.92 0.02 0.92 0.02 0.90 0.01"}
    causes: [{cause: common_numbers, method: [wabr, abr]}]
  - name: "3"
    title: 90% intervals for the mean number in an M/M/1 queue at load 0.9
    plan: wabr_mm1
    macroreps: 50
    columns: *columns
    rows:
      - {length: 200, printed: "0.84 0.29 0.62 0.25 0.36 0.30"}
      - {length: 400, printed: "0.90 0.30 0.78 0.23 0.60 0.27"}
      - {length: 800, printed: "0.86 0.26 0.90 0.21 0.68 0.23"}
      - {length: 1000, printed: "0.94 0.21 0.96 0.19 0.84 0.21"}
    causes: [{cause: time_average, method: [abr], measure: [coverage]}]
  - name: Variant, time average
    title: Table 3, if a run is the time average over its completions
    plan: wabr_mm1_time
    imitates: time_average
    macroreps: 50
    columns:
      - {method: abr, measure: coverage}
      - {method: abr, measure: relative precision}
      - {method: single_run, measure: coverage}
      - {method: single_run, measure: relative precision}
    rows:
      - {length: 200, printed: "0.62 0.25 0.36 0.30"}
      - {length: 400, printed: "0.78 0.23 0.60 0.27"}
      - {length: 800, printed: "0.90 0.21 0.68 0.23"}
      - {length: 1000, printed: "0.96 0.19 0.84 0.21"}
  - name: Section 3
    title: The same at load 0.95, with a length of 1,600
    plan: wabr_mm1_heavy
    macroreps: 50
    columns: [{measure: coverage}, {measure: relative precision}]
    rows: [{method: wabr, printed: "0.86 0.28"}]
