"""M/M/1+breakdowns, M/M/1+breakdown: One server that may fail at any time, and is repaired."""

from sympy import Eq, Function

from symq import GeneratingFunction
from symq.symbols import lam, mu, n, symbol

up, down = Function("up"), Function("down")
fail, repair = symbol("lam_fail"), symbol("mu_repair")

model = GeneratingFunction(
    [
        Eq((lam + fail) * up(0), mu * up(1) + repair * down(0)),
        (Eq((lam + mu + fail) * up(n), lam * up(n - 1) + mu * up(n + 1) + repair * down(n)), n >= 1),
        Eq((lam + repair) * down(0), fail * up(0)),
        (Eq((lam + repair) * down(n), lam * down(n - 1) + fail * up(n)), n >= 1),
    ],
    servers={up: 1, down: 0},
    description="The server fails whether busy or idle. An interrupted customer counts as waiting until the repair.",
)
