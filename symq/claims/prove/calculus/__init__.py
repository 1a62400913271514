"""Working out the derivatives, integrals and limits in a claim, so that only algebra is left to prove.

An expression with sympy's unevaluated nodes comes in, and one without them goes out. Where a result holds only under
a condition, as an integral that must converge does, it is a `Piecewise` with no other case. Whatever these methods
cannot do exactly raises `NoClosedForm`. Read `operators` first.
"""

from symq.claims.prove.calculus.operators import held_fixed, worked_out

__all__ = ["held_fixed", "worked_out"]
