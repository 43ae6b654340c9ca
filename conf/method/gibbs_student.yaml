# The Gibbs sampler with a Student t for the draws' means, which resists outliers.
use: gibbs
shape: student
