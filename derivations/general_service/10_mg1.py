"""M/G/1: One server, any service time (Pollaczek-Khinchine)."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, z

P, S = symbols("P S", cls=Function)
A = S(lam * (1 - z))  # the number who arrive during a service

model = TransformEquation(
    Eq(P(z), (P(0) * z + P(z) - P(0)) * A / z),
    times={"service": S},
    in_order=True,
    explanation="A departure leaves those whom the last one left, or one newcomer, less itself, plus the arrivals.",
)
