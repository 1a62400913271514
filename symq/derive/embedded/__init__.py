"""Queues with general times, solved through a Markov chain that is embedded in them.

In comes the equation of that chain's z-transform, and out go the measures. Read equation.py first: it has the public
class `TransformEquation`, and an example.

- statement.py reads the user's equation, guards.py refuses a mistaken one, and solution.py solves it.
- variables.py finds the transforms of the queue and of the times, and moments.py reads their moments.
- offers.py says which measures follow, model.py turns them into formulas, and distributions.py inverts the transforms.
  busy.py has the busy period.
- boundary.py and delays.py hold two numerical nodes: unknowns fixed by roots, and sums over constant services.
- mg1.py names the two usual equations. finite.py (M/G/1/K) and mdc.py have chains of their own, as do gm1.py and
  gmc.py, which share arrivals.py.
"""
