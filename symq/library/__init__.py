"""Finding a model by its name."""
