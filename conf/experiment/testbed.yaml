# @package _global_
# The default interval against four others, at an equal budget (docs/auto.md). `cell=NAME` runs one cell.
model: ${cells.${cell}.model}
params: ${cells.${cell}.params}
inputs: ${cells.${cell}.inputs}
truth: ${oc.select:cells.${cell}.truth,exact}
methods: [auto, bma_shrunk, classical, bootstrap, shrinkage]
macroreps: 500
budget: 300
reps: 5

# A name gives the model, the true shape of its inputs, and the number of values of each. A truth that is a number is the
# mean of 40,000 runs or more at the true inputs, or comes from a formula.
cells:
  # One or two inputs. Shape, n and noise are crossed, and the model follows a Latin square. The shifted and bimodal
  # shapes are outside the default families. A quiet run has about half the variance that the data leave, and a noisy one
  # about ten times it. The queues are M/G/1 at load 0.5.
  queue-exponential-30-quiet:
    model: queue
    params: {servers: 1, capacity: null, customers: 120, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 30}
      service: {generate: &exponential {family: exponential, mean: 1}, n: 30}
  project-exponential-30-noisy:
    model: project
    params: {tasks: 3, samples: 1}
    inputs: {duration: {generate: *exponential, n: 30}}
  project-lognormal-30-quiet:
    model: project
    params: {tasks: 3, samples: 20}
    inputs: {duration: {generate: &lognormal {family: lognormal, mean: 1, sd: 0.8}, n: 30}}
  newsvendor-lognormal-30-noisy:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 3}
    inputs: {demand: {generate: *lognormal, n: 30}}
  newsvendor-shifted-30-quiet:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 60}
    inputs: {demand: {generate: &shifted {family: shifted_gamma, shift: 0.3, shape: 1.25, scale: 0.56}, n: 30}}
  queue-shifted-30-noisy:
    model: queue
    params: {servers: 1, capacity: null, customers: 6, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 30}
      service: {generate: *shifted, n: 30}
  queue-bimodal-30-quiet:
    model: queue
    params: {servers: 1, capacity: null, customers: 120, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 30}
      service: {generate: &bimodal {family: lognormal_mixture, weight: 0.7, mu1: -0.738, sigma1: 0.3, mu2: 0.753, sigma2: 0.2}, n: 30}
  project-bimodal-30-noisy:
    model: project
    params: {tasks: 3, samples: 1}
    inputs: {duration: {generate: *bimodal, n: 30}}
  project-exponential-100-quiet:
    model: project
    params: {tasks: 3, samples: 66}
    inputs: {duration: {generate: *exponential, n: 100}}
  newsvendor-exponential-100-noisy:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 10}
    inputs: {demand: {generate: *exponential, n: 100}}
  newsvendor-lognormal-100-quiet:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 200}
    inputs: {demand: {generate: *lognormal, n: 100}}
  queue-lognormal-100-noisy:
    model: queue
    params: {servers: 1, capacity: null, customers: 20, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 100}
      service: {generate: *lognormal, n: 100}
  queue-shifted-100-quiet:
    model: queue
    params: {servers: 1, capacity: null, customers: 400, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 100}
      service: {generate: *shifted, n: 100}
  project-shifted-100-noisy:
    model: project
    params: {tasks: 3, samples: 3}
    inputs: {duration: {generate: *shifted, n: 100}}
  project-bimodal-100-quiet:
    model: project
    params: {tasks: 3, samples: 66}
    inputs: {duration: {generate: *bimodal, n: 100}}
  newsvendor-bimodal-100-noisy:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 10}
    inputs: {demand: {generate: *bimodal, n: 100}}
  newsvendor-exponential-1000-quiet:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 2000}
    inputs: {demand: {generate: *exponential, n: 1000}}
  queue-exponential-1000-noisy:
    model: queue
    params: {servers: 1, capacity: null, customers: 200, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 1000}
      service: {generate: *exponential, n: 1000}
  queue-lognormal-1000-quiet:
    model: queue
    params: {servers: 1, capacity: null, customers: 4000, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 1000}
      service: {generate: *lognormal, n: 1000}
  project-lognormal-1000-noisy:
    model: project
    params: {tasks: 3, samples: 33}
    inputs: {duration: {generate: *lognormal, n: 1000}}
  project-shifted-1000-quiet:
    model: project
    params: {tasks: 3, samples: 666}
    inputs: {duration: {generate: *shifted, n: 1000}}
  newsvendor-shifted-1000-noisy:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 100}
    inputs: {demand: {generate: *shifted, n: 1000}}
  newsvendor-bimodal-1000-quiet:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 2000}
    inputs: {demand: {generate: *bimodal, n: 1000}}
  queue-bimodal-1000-noisy:
    model: queue
    params: {servers: 1, capacity: null, customers: 200, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 1000}
      service: {generate: *bimodal, n: 1000}

  # Hard cells on which auto was tuned. A `tail` cell gives one input's mean, a tail probability (mostly about 2%) and its
  # 90% quantile. In a `flag` cell each run gives 0 or 1.
  tasks10-gamma-30:
    model: tasks
    params: {tasks: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10], deadline: 4.0, samples: 30}
    inputs: {x1: &gamma30 {generate: &gamma {family: gamma, shape: 2, mean: 1}, n: 30}, x2: *gamma30, x3: *gamma30,
      x4: *gamma30, x5: *gamma30, x6: *gamma30, x7: *gamma30, x8: *gamma30, x9: *gamma30, x10: *gamma30}
  line8-gamma-40:
    model: line
    params: {stages: [x1, x2, x3, x4, x5, x6, x7, x8], jobs: 100}
    truth: 14.266
    inputs: {interarrival: {family: exponential, mean: 1.667}, x1: &gamma40 {generate: *gamma, n: 40}, x2: *gamma40,
      x3: *gamma40, x4: *gamma40, x5: *gamma40, x6: *gamma40, x7: *gamma40, x8: *gamma40}
  line20-gamma-40:
    model: line
    params: {stages: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20], jobs: 100}
    truth: 33.901
    inputs: {interarrival: {family: exponential, mean: 1.667}, x1: *gamma40, x2: *gamma40, x3: *gamma40,
      x4: *gamma40, x5: *gamma40, x6: *gamma40, x7: *gamma40, x8: *gamma40, x9: *gamma40, x10: *gamma40,
      x11: *gamma40, x12: *gamma40, x13: *gamma40, x14: *gamma40, x15: *gamma40, x16: *gamma40, x17: *gamma40,
      x18: *gamma40, x19: *gamma40, x20: *gamma40}
  network-gamma-50:
    model: line
    params: {stages: [x1, [route, x2, x3], x4], jobs: 100}
    truth: 5.881
    inputs: {interarrival: {generate: {family: exponential, mean: 1.5}, n: 50},
      route: {generate: {family: bernoulli, p: 0.3}, n: 50}, x1: &gamma50 {generate: *gamma, n: 50},
      x2: *gamma50, x3: *gamma50, x4: *gamma50}
  products10-poisson-55:
    model: products
    params: {demands: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10], cost: 2,
      stocks: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19], prices: [10, 13, 16, 19, 22, 25, 28, 31, 34, 37]}
    inputs:
      x1: {generate: {family: poisson, mean: 6}, n: 55}
      x2: {generate: {family: poisson, mean: 7}, n: 60}
      x3: {generate: {family: poisson, mean: 8}, n: 65}
      x4: {generate: {family: poisson, mean: 9}, n: 70}
      x5: {generate: {family: poisson, mean: 10}, n: 75}
      x6: {generate: {family: poisson, mean: 11}, n: 80}
      x7: {generate: {family: poisson, mean: 12}, n: 85}
      x8: {generate: {family: poisson, mean: 13}, n: 90}
      x9: {generate: {family: poisson, mean: 14}, n: 95}
      x10: {generate: {family: poisson, mean: 15}, n: 100}
  tail-lomax-100:
    model: tasks
    params: {tasks: [x], deadline: 5.37, samples: 100}
    inputs: {x: {generate: &lomax {family: lomax, shape: 3, scale: 2}, n: 100}}
  tail-lognormal-50:
    model: tasks
    params: {tasks: [x], deadline: 4, samples: 100}
    inputs: {x: {generate: {family: lognormal, mean: 1, sd: 1.5}, n: 50}}
  tail-zeros-100:
    model: tasks
    params: {tasks: [x], deadline: 0, samples: 100}
    inputs: {x: {generate: &zeros {family: zero_inflated_gamma, shape: 2, mean: 1, zero: 0.05}, n: 100}}
  tail-counts-50:
    model: tasks
    params: {tasks: [x], deadline: 8, samples: 100}
    inputs: {x: {generate: {family: negative_binomial, n: 2, mean: 3}, n: 50}}
  tail-normal-30:
    model: tasks
    params: {tasks: [x], deadline: 1.65, samples: 100}
    inputs: {x: {generate: {family: normal, mean: 0, sd: 1}, n: 30}}
  flag-gamma-100:
    model: tasks
    params: {tasks: [x], deadline: 2, samples: 1}
    inputs: {x: {generate: *gamma, n: 100}}
  queue-contaminated-100:
    model: queue
    params: {servers: 1, capacity: null, customers: 400, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 100}
      service: {generate: &contaminated {family: mixture, components: [{weight: 0.98, family: gamma, shape: 2, mean: 0.85}, {weight: 0.02, family: gamma, shape: 2, mean: 8.5}]}, n: 100}

  # Hard cells that were first run after auto was fixed.
  tasks20-lognormal-30:
    model: tasks
    params: {tasks: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20], deadline: 6, samples: 20}
    inputs: {x1: &lognormal30 {generate: *lognormal, n: 30}, x2: *lognormal30, x3: *lognormal30, x4: *lognormal30,
      x5: *lognormal30, x6: *lognormal30, x7: *lognormal30, x8: *lognormal30, x9: *lognormal30,
      x10: *lognormal30, x11: *lognormal30, x12: *lognormal30, x13: *lognormal30, x14: *lognormal30,
      x15: *lognormal30, x16: *lognormal30, x17: *lognormal30, x18: *lognormal30, x19: *lognormal30,
      x20: *lognormal30}
  tasks5-weibull-50:
    model: tasks
    params: {tasks: [x1, x2, x3, x4, x5], deadline: 9, samples: 1}
    inputs: {x1: &weibull50 {generate: &weibull {family: weibull, shape: 0.7, scale: 0.79}, n: 50}, x2: *weibull50,
      x3: *weibull50, x4: *weibull50, x5: *weibull50}
  line12-exponential-50:
    model: line
    params: {stages: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12], jobs: 60}
    truth: 28.373
    inputs: {interarrival: {generate: {family: exponential, mean: 1.5}, n: 50},
      x1: &exponential50 {generate: *exponential, n: 50}, x2: *exponential50, x3: *exponential50,
      x4: *exponential50, x5: *exponential50, x6: *exponential50, x7: *exponential50, x8: *exponential50,
      x9: *exponential50, x10: *exponential50, x11: *exponential50, x12: *exponential50}
  network-lognormal-100:
    model: line
    params: {stages: [[route, x1, x2], x3, [route, x4, x5]], jobs: 100}
    truth: 5.807
    inputs: {interarrival: {generate: {family: exponential, mean: 1.4}, n: 100},
      route: {generate: {family: bernoulli, p: 0.3}, n: 100},
      x1: &lognormal100 {generate: *lognormal, n: 100}, x2: *lognormal100, x3: *lognormal100,
      x4: *lognormal100, x5: *lognormal100}
  tail-loglogistic-100:
    model: tasks
    params: {tasks: [x], deadline: 3.03, samples: 100}
    inputs: {x: {generate: &loglogistic {family: loglogistic, shape: 3, scale: 0.827}, n: 100}}
  tail-lomax-500:
    model: tasks
    params: {tasks: [x], deadline: 7.3, samples: 200}
    inputs: {x: {generate: *lomax, n: 500}}
  tail-weibull-30:
    model: tasks
    params: {tasks: [x], deadline: 3, samples: 100}
    inputs: {x: {generate: *weibull, n: 30}}
  tail-contaminated-100:
    model: tasks
    params: {tasks: [x], deadline: 4, samples: 100}
    inputs: {x: {generate: *contaminated, n: 100}}
  tail-beta-50:
    model: tasks
    params: {tasks: [x], deadline: 0.9, samples: 100}
    inputs: {x: {generate: {family: beta, a: 5, b: 2}, n: 50}}
  newsvendor-poisson-30:
    model: newsvendor
    params: {stock: 5, holding: 1, shortage: 3, samples: 10}
    inputs: {demand: {generate: {family: poisson, mean: 4}, n: 30}}
  newsvendor-zeros-60:
    model: newsvendor
    params: {stock: 1.25, holding: 1, shortage: 3, samples: 30}
    inputs: {demand: {generate: {family: zero_inflated_lognormal, mean: 1.4, sd: 1, zero: 0.3}, n: 60}}
  queue-loglogistic-200:
    model: queue
    params: {servers: 1, capacity: null, customers: 300, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: 200}
      service: {generate: {family: loglogistic, shape: 4, scale: 0.9}, n: 200}
  queue-summaries-60:
    model: queue
    params: {servers: 1, capacity: null, customers: 200, warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, like: {summary: {events: 60, exposure: 120}}}
      service: {generate: *gamma, like: {summary: {mean: 1, sd: 0.7, n: 60}}}
  newsvendor-categorical-50:
    model: newsvendor
    params: {stock: 2, holding: 1, shortage: 3, samples: 20}
    inputs: {demand: {generate: {family: categorical, probabilities: {0: 0.1, 1: 0.3, 2: 0.3, 3: 0.2, 6: 0.1}}, n: 50}}
  tail-censored-80:
    model: tasks
    params: {tasks: [x], deadline: 1.5, samples: 1}
    truth: {span: 0.902745, late: 0.159276}
    inputs: {x: {generate: "sim.testbed:lifetimes", n: 80, column: hours, censored: {running: 1}}}
  tasks2-joint-100:
    model: tasks
    params: {tasks: [x1, x2], deadline: 2, samples: 1}
    truth: {span: 1.333644, late: 0.135315}
    inputs: {pair: {generate: "sim.testbed:pairs", n: 100, columns: [x1, x2]}}
  linear-dependent-200:
    model: linear
    params: {weights: {x: 1}, samples: 50}
    truth: 10
    inputs: {x: {generate: "sim.testbed:series", n: 200, dependent: true}}
  line1-arrivals-10:
    model: line
    params: {stages: [x1], jobs: 60}
    truth: 1.886
    inputs:
      interarrival: {generate: {family: arrivals, rates: [15, 30, 55, 25], step: 60, per: 60}, n: 10}
      x1: *gamma

sweep:
  cell:
    - queue-exponential-30-quiet
    - project-exponential-30-noisy
    - project-lognormal-30-quiet
    - newsvendor-lognormal-30-noisy
    - newsvendor-shifted-30-quiet
    - queue-shifted-30-noisy
    - queue-bimodal-30-quiet
    - project-bimodal-30-noisy
    - project-exponential-100-quiet
    - newsvendor-exponential-100-noisy
    - newsvendor-lognormal-100-quiet
    - queue-lognormal-100-noisy
    - queue-shifted-100-quiet
    - project-shifted-100-noisy
    - project-bimodal-100-quiet
    - newsvendor-bimodal-100-noisy
    - newsvendor-exponential-1000-quiet
    - queue-exponential-1000-noisy
    - queue-lognormal-1000-quiet
    - project-lognormal-1000-noisy
    - project-shifted-1000-quiet
    - newsvendor-shifted-1000-noisy
    - newsvendor-bimodal-1000-quiet
    - queue-bimodal-1000-noisy
    - tasks10-gamma-30
    - line8-gamma-40
    - line20-gamma-40
    - network-gamma-50
    - products10-poisson-55
    - tail-lomax-100
    - tail-lognormal-50
    - tail-zeros-100
    - tail-counts-50
    - tail-normal-30
    - flag-gamma-100
    - queue-contaminated-100
    - tasks20-lognormal-30
    - tasks5-weibull-50
    - line12-exponential-50
    - network-lognormal-100
    - tail-loglogistic-100
    - tail-lomax-500
    - tail-weibull-30
    - tail-contaminated-100
    - tail-beta-50
    - newsvendor-poisson-30
    - newsvendor-zeros-60
    - queue-loglogistic-200
    - queue-summaries-60
    - newsvendor-categorical-50
    - tail-censored-80
    - tasks2-joint-100
    - linear-dependent-200
    - line1-arrivals-10
