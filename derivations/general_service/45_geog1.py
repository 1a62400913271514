"""Geo/G/1: One server in slotted time, with a service of any number of slots."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import z

P, S = symbols("P S", cls=Function)
alpha = symbols("alpha")  # the probability of an arrival at the end of a slot
A = S(1 - alpha + alpha * z)  # the number who arrive during a service

model = TransformEquation(
    Eq(P(z), (P(0) * z + P(z) - P(0)) * A / z),
    times={"service": S},
    slotted=True,
    arrival_rate=alpha,
    in_order=True,
    explanation="A departure leaves those whom the last one left, or one newcomer, less itself, plus the arrivals.",
)
