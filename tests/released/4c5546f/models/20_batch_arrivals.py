"""M^X/M/1, batch-arrivals: One server, and customers who arrive in batches."""

from sympy import Eq, Function, Sum, Symbol

from symq import GeneratingFunction
from symq.symbols import lam, mu, n

p, g, j = Function("p"), Function("g"), Symbol("j", integer=True)

model = GeneratingFunction(
    [
        Eq(lam * p(0), mu * p(1)),
        (Eq((lam + mu) * p(n), mu * p(n + 1) + lam * Sum(g(j) * p(n - j), (j, 1, n))), n >= 1),
    ],
    batch=g,
    servers=1,
)
