"""M/G/1+vacations, M/G/1+vacation: One server that takes vacations while the system is empty."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, z

P, S, V = symbols("P S V", cls=Function)
A = S(lam * (1 - z))  # the number who arrive during a service
B = (V(lam * (1 - z)) - V(lam)) / (1 - V(lam))  # and during the first vacation in which anyone arrives

model = TransformEquation(
    Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z),
    times={"service": S, "vacation": V},
    in_order=True,
    explanation="After a departure that leaves nobody, the server takes vacations until it finds someone waiting.",
)
