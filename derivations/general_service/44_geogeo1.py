"""Geo/Geo/1: One server in slotted time, whose service ends in each slot with probability q."""

from sympy import Eq, Function, symbols

from symq import Distribution, TransformEquation
from symq.symbols import z

P, S = symbols("P S", cls=Function)
alpha, q = symbols("alpha q")  # the probabilities, in one slot, of an arrival and of the end of a service
A = S(1 - alpha + alpha * z)  # the number who arrive during a service

model = TransformEquation(
    Eq(P(z), (P(0) * z + P(z) - P(0)) * A / z),
    times={"service": S},
    laws={"service": Distribution.geometric(mean=1 / q)},
    slotted=True,
    arrival_rate=alpha,
    in_order=True,
    explanation="A departure leaves those whom the last one left, or one newcomer, less itself, plus the arrivals.",
)
