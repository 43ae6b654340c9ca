# The Gibbs sampler with a mixture of two normals for the draws' means, which may have two modes.
use: gibbs
shape: two_normals
