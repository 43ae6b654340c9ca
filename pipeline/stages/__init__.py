"""The five stages: generate, sample, replicate, aggregate and evaluate."""
