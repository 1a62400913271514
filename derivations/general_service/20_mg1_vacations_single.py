"""M/G/1+single-vacation: One server that takes one vacation each time that the system empties."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, z

P, S, V = symbols("P S V", cls=Function)
A = S(lam * (1 - z))  # the number who arrive during a service
B = V(lam * (1 - z)) - V(lam) + V(lam) * z  # those who arrive during the vacation, or else the next to arrive

model = TransformEquation(
    Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z),
    times={"service": S, "vacation": V},
    in_order=True,
    explanation="After a departure that leaves nobody, the server takes one vacation, and then waits if need be.",
)
