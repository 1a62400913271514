"""Queues without a last state, solved by generating functions.

Balance equations come in, whose states are a level n and a phase. The steady state's measures go out as formulas.

Read model.py first. equations.py reads the equations as flows, and flows.py adds those up for each state. The rest
works on any `Levels` (levels.py), and so also serves chains that are stated by transitions (`symq.derive.endless`):
stability.py finds the load, solution.py solves for the transforms, and inversion.py turns them back into sequences.
"""

from symq.derive.transforms.model import GeneratingFunction

__all__ = ["GeneratingFunction"]
