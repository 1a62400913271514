"""M/M/1+catastrophes, M/M/1+disasters: One server, and catastrophes that remove everybody who is present."""

from symq import MarkovChain
from symq.symbols import lam, mu, symbol

xi = symbol("xi")


def moves(present):
    yield present + 1, lam
    if present > 0:
        yield present - 1, mu
        yield 0, xi


model = MarkovChain(
    moves,
    start=0,
    customers=lambda present: present,
    servers=1,
    description="Catastrophes come at rate xi. "
    "A customer's time in the system ends with its service or with a catastrophe, whichever comes first.",
)
