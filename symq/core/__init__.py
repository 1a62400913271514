"""What every method shares: models, formulas, and the reading of parameter values."""
