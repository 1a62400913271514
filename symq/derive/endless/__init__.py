"""Chains that are stated by a rule, and in which one count has no bound.

The rule of a `MarkovChain` comes in. Its measures go out: as formulas where one of these methods gives them, and
otherwise as numbers. The count without a bound is called the level, and the rest of a state is its phase.

Read cells.py first: it holds the few kinds of state that there are. finding.py finds them by running the rule on a
symbolic level (tracing.py). solver.py then chooses the method:

- by_transforms.py, if the rates become constant at high levels, or if they lead to a simple differential equation;
- by_moments.py, for the means when rates are linear in the level, or when a size is a symbol (any_size.py);
- as_birth_death.py, for what those leave of a chain that moves by one at a time;
- truncation.py, for numbers in every other case.
"""
