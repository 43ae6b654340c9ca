"""Pure numerics: input models, simulation models, methods and output analysis. Internal."""
