"""M/M/1+retrial, M/M/1+retrials: One server and no waiting room; a customer who finds it busy tries again later."""

from symq import MarkovChain
from symq.symbols import lam, mu, symbol

nu = symbol("nu")  # the rate at which one customer in the orbit tries again


def moves(state):
    orbit, busy = state
    if busy:
        yield (orbit + 1, 1), lam
        yield (orbit, 0), mu
    else:
        yield (orbit, 1), lam
        yield (orbit - 1, 1), orbit * nu


model = MarkovChain(
    moves,
    start=(0, 0),
    customers=sum,
    waiting=lambda state: state[0],
    servers=1,
    description="Each customer in the orbit tries again at rate nu, and counts as waiting. "
    "A state is the number in the orbit, and then 1 if the server is busy or else 0.",
)
