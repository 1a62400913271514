"""Queues with general times, solved through a Markov chain that is embedded in them.

In comes the equation of that chain's z-transform, and out go the measures. Read equation.py first: it has the public
class `TransformEquation`, and an example.

- statement.py reads and checks the user's equation, and solution.py solves it for any distributions.
- variables.py finds the transforms of the queue and of the times, and moments.py reads their moments.
- model.py turns those into formulas, and distributions.py inverts them. busy.py has the busy period.
- boundary.py and delays.py hold two numerical nodes: unknowns fixed by roots, and sums over constant services.
- mg1.py names the two usual equations. finite.py (M/G/1/K), gm1.py, gmc.py and mdc.py have chains of their own.
"""
