"""Continuous-time Markov chains that a user states by their transitions.

A table of rates, or a rule that gives the moves out of any state, comes in. The steady state's measures go out, as
formulas where they can be printed and otherwise as numbers.

Read model.py first. `MarkovChain` finds the states (exploring.py), reads what is said of each (facts.py), and hands
them to one of three solvers:

- finite.py gives formulas for a finite chain, from the weights in solution.py;
- large.py gives numbers for a chain of many states, from the sparse solver in sparse.py;
- `symq.derive.endless` solves a chain in which one count has no bound.
"""

from symq.derive.markov.model import MarkovChain

__all__ = ["MarkovChain"]
