title: Kleijnen, Feelders and Cheng (1998)
tables:
  - &decisions
    name: "1"
    title: Which tests reject a valid metamodel, with normal errors
    plan: lack_of_fit
    macroreps: 100
    where: {method: lack_of_fit}
    columns:
      - {measure: neither %}
      - {measure: F only %}
      - {measure: bootstrap only %}
      - {measure: both %}
      - {measure: F %}
      - {measure: bootstrap %}
    rows: [{errors: normal, curvature: 0.0, printed: "80 1 1 18 19 19"}]
  - <<: *decisions
    name: "2"
    title: Which tests reject a wrong metamodel, with normal errors
    rows: [{errors: normal, curvature: 0.25, printed: "42 0 1 57 57 58"}]
  - <<: *decisions
    name: "3"
    title: Which tests reject a valid metamodel, with lognormal errors
    rows: [{errors: lognormal, curvature: 0.0, printed: "73 3 0 24 27 24"}]
  - <<: *decisions
    name: "4"
    title: Which tests reject a wrong metamodel, with lognormal errors
    rows: [{errors: lognormal, curvature: 0.25, printed: "32 5 0 63 68 63"}]
  - <<: *decisions
    name: Section 4
    title: Exact binomial tests that a rejection rate is 0.2, and that the two rates are equal
    judged: false  # a p-value estimates nothing, so it has no error to judge by
    columns: [{measure: p for F}, {measure: p for bootstrap}, {measure: p for equal rates}]
    rows:
      - {errors: normal, curvature: 0.0, printed: "0.9007 0.9007 1"}
      - {errors: normal, curvature: 0.25, printed: "- - 1"}
      - {errors: lognormal, curvature: 0.0, printed: "0.1027 0.3176 0.25"}
      - {errors: lognormal, curvature: 0.25, printed: "- - 0.0625"}
