"""Checking that each step of a derivation follows from the model and the steps before it.

A `Formula` comes in, and a `StepCheck` for each of its steps goes out. The check knows nothing of the method that
wrote the steps. Read checking.py first: it has the argument. derivation.py reads the steps as equations, values.py
gives their names values, and sampling.py chooses the points.
"""

from symq.claims.steps.checking import StepCheck, check_steps

__all__ = ["StepCheck", "check_steps"]
