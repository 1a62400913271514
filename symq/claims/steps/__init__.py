"""Checking that each step of a derivation follows from the model and the steps before it.

A `Formula` comes in, and a `StepCheck` for each of its steps goes out. The check knows nothing of the method that
wrote the steps. Read checking.py first: it has the argument. derivation.py reads the steps as equations, rules.py
and values.py give their names values, and sampling.py chooses the points. At each point, comparing.py compares the two
sides of an equation, and point.py decides whether it follows from those before it.
"""

from symq.claims.steps.checking import StepCheck, check_steps

__all__ = ["StepCheck", "check_steps"]
