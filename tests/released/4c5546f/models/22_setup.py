"""M/M/1+setup, M/M/1+set-up: One server that is switched off when idle, and takes time to set up."""

from sympy import Eq, Function

from symq import GeneratingFunction
from symq.symbols import lam, mu, n, symbol

on, off = Function("on"), Function("off")
setup = symbol("mu_setup")

model = GeneratingFunction(
    [
        Eq(lam * off(0), mu * on(1)),
        (Eq((lam + setup) * off(n), lam * off(n - 1)), n >= 1),
        Eq((lam + mu) * on(1), mu * on(2) + setup * off(1)),
        (Eq((lam + mu) * on(n), lam * on(n - 1) + mu * on(n + 1) + setup * off(n)), n >= 2),
    ],
    servers={on: 1, off: 0},
    description="An arrival at the empty system starts the set-up, during which the server is still off.",
)
