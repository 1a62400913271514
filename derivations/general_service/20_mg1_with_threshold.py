"""M/G/1+n-policy: One server that stops when the system empties, and starts when a threshold is reached."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, symbol, z

P, S = symbols("P S", cls=Function)
A = S(lam * (1 - z))  # the number who arrive during a service
B = z ** symbol("threshold")  # the number present when the server starts

model = TransformEquation(
    Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z),
    times={"service": S},
    explanation="After a departure that leaves nobody, the server waits until the threshold is reached.",
)
