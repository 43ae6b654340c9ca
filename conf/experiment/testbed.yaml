# @package _global_
# The default interval against four others, at an equal budget (docs/auto.md). `cell=NAME` runs one cell.
# Every shape, n and noise are crossed. The model follows a Latin square, so that it meets each level of the three.
model: ${cells.${cell}.model}
params: ${models.${model}.params}
inputs: ${models.${model}.inputs}
methods: [auto, classical, bootstrap, bma, shrinkage]
macroreps: 1000
budget: 300
reps: 5

# All have mean 1. The last two are outside every default candidate family.
shapes:
  exponential: {family: exponential, mean: 1}
  lognormal: {family: lognormal, mean: 1, sd: 0.8}
  shifted: {family: shifted_gamma, shift: 0.3, shape: 1.25, scale: 0.56}
  bimodal: {family: lognormal_mixture, weight: 0.7, mu1: -0.738, sigma1: 0.3, mu2: 0.753, sigma2: 0.2}

models:
  queue:  # M/G/1 at load 0.5, with both inputs fitted
    params: {servers: 1, capacity: null, customers: "${cells.${cell}.size}", warmup: 50}
    inputs:
      interarrival: {generate: {family: exponential, mean: 2}, n: "${cells.${cell}.n}"}
      service: {generate: "${shapes.${cells.${cell}.shape}}", n: "${cells.${cell}.n}"}
  project:
    params: {tasks: 3, samples: "${cells.${cell}.size}"}
    inputs:
      duration: {generate: "${shapes.${cells.${cell}.shape}}", n: "${cells.${cell}.n}"}
  newsvendor:
    params: {stock: 1.25, holding: 1, shortage: 3, samples: "${cells.${cell}.size}"}
    inputs:
      demand: {generate: "${shapes.${cells.${cell}.shape}}", n: "${cells.${cell}.n}"}

# `size` gives one run about half the variance that the data leave (quiet), or about ten times it (noisy).
cells:
  queue-exponential-30-quiet: {model: queue, shape: exponential, n: 30, size: 120}
  project-exponential-30-noisy: {model: project, shape: exponential, n: 30, size: 1}
  project-lognormal-30-quiet: {model: project, shape: lognormal, n: 30, size: 20}
  newsvendor-lognormal-30-noisy: {model: newsvendor, shape: lognormal, n: 30, size: 3}
  newsvendor-shifted-30-quiet: {model: newsvendor, shape: shifted, n: 30, size: 60}
  queue-shifted-30-noisy: {model: queue, shape: shifted, n: 30, size: 6}
  queue-bimodal-30-quiet: {model: queue, shape: bimodal, n: 30, size: 120}
  project-bimodal-30-noisy: {model: project, shape: bimodal, n: 30, size: 1}
  project-exponential-100-quiet: {model: project, shape: exponential, n: 100, size: 66}
  newsvendor-exponential-100-noisy: {model: newsvendor, shape: exponential, n: 100, size: 10}
  newsvendor-lognormal-100-quiet: {model: newsvendor, shape: lognormal, n: 100, size: 200}
  queue-lognormal-100-noisy: {model: queue, shape: lognormal, n: 100, size: 20}
  queue-shifted-100-quiet: {model: queue, shape: shifted, n: 100, size: 400}
  project-shifted-100-noisy: {model: project, shape: shifted, n: 100, size: 3}
  project-bimodal-100-quiet: {model: project, shape: bimodal, n: 100, size: 66}
  newsvendor-bimodal-100-noisy: {model: newsvendor, shape: bimodal, n: 100, size: 10}
  newsvendor-exponential-1000-quiet: {model: newsvendor, shape: exponential, n: 1000, size: 2000}
  queue-exponential-1000-noisy: {model: queue, shape: exponential, n: 1000, size: 200}
  queue-lognormal-1000-quiet: {model: queue, shape: lognormal, n: 1000, size: 4000}
  project-lognormal-1000-noisy: {model: project, shape: lognormal, n: 1000, size: 33}
  project-shifted-1000-quiet: {model: project, shape: shifted, n: 1000, size: 666}
  newsvendor-shifted-1000-noisy: {model: newsvendor, shape: shifted, n: 1000, size: 100}
  newsvendor-bimodal-1000-quiet: {model: newsvendor, shape: bimodal, n: 1000, size: 2000}
  queue-bimodal-1000-noisy: {model: queue, shape: bimodal, n: 1000, size: 200}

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
