"""M/G/1+setup: One server that needs a set-up time before each busy period."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, z

P, S, T = symbols("P S T", cls=Function)
A = S(lam * (1 - z))  # the number who arrive during a service
B = z * T(lam * (1 - z))  # the customer who starts the set-up, and those who arrive during it

model = TransformEquation(
    Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z),
    times={"service": S, "setup": T},
    in_order=True,
    explanation="After a departure that leaves nobody, the next arrival starts a set-up, and service follows it.",
)
