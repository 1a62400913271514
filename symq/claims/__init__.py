"""Judging formulas. A claim about a model comes in, and a verdict goes out.

Read `prove` first: it decides one relation between two expressions. `verify` reads a typed formula for it, and `check`
a whole document. `steps` checks symq's own derivations. `budget.py` limits the time that any of them may take.
"""
