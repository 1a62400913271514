"""M^X/G/1: One server, any service time, and customers who arrive in batches."""

from sympy import Eq, Function, symbols

from symq import TransformEquation
from symq.symbols import lam, z

P, S, X = symbols("P S X", cls=Function)
A = S(lam * (1 - X(z)))  # the number who arrive during a service
B = X(z)  # a busy period starts with one batch

model = TransformEquation(
    Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z),
    times={"service": S},
    counts={"batch_size": X},
    in_order=True,
    explanation="A departure leaves those whom the last one left, or one new batch, less itself, plus the arrivals.",
)
