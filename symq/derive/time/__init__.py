"""A chain's behaviour in time: its measures at time t from a start, and its first passage to a target.

In comes a model that has `dynamics`, with a start and perhaps a target. Out comes a `ChainInTime`, a model whose
formulas are those in time. Read `model` first, and then `questions`, which puts every measure as one linear problem.

That problem is solved in symbols where it can be:

- `transforms` solves (sI - Q) for a small chain, or one whose rates become constant, and `inversion` inverts it.
- `linear_rates` follows the z-transform of a chain whose rates are linear in the count, as in M/M/inf.

Otherwise `in_numbers` solves it at the given numbers, by `uniformisation` or by `elimination`, on a `window` of the
states. `states` reads a start and a target as they are typed, and `steps` tells the derivation.
"""

from symq.derive.time.dynamics import Dynamics
from symq.derive.time.model import awaiting_start, given_in_time, in_time

__all__ = ["Dynamics", "awaiting_start", "given_in_time", "in_time"]
