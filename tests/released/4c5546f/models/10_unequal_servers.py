"""M/M/2/K+unequal, unequal-servers: Two servers of unequal speed and finite room; server 1 is tried first."""

from symq import MarkovChain
from symq.symbols import lam, symbol

mu_1, mu_2 = symbol("mu_1"), symbol("mu_2")


def moves(state, K):
    present, alone = state
    if present < K:
        yield (present + 1, 0 if present else 1), lam
    if present == 1:
        yield (0, 0), mu_1 if alone == 1 else mu_2
    elif present == 2:
        yield from [((1, 2), mu_1), ((1, 1), mu_2)]
    elif present > 2:
        yield (present - 1, 0), mu_1 + mu_2


model = MarkovChain(
    moves,
    start=(0, 0),
    sizes={"K": 3},
    customers=lambda state: state[0],
    servers=2,
    arrivals=lam,
    description="A state is the number present, and then the server at work if it is just one, or else 0.",
    rewards={
        "busy_1": (lambda state: state[0] > 1 or state[1] == 1, "busy fraction of server 1"),
        "busy_2": (lambda state: state[0] > 1 or state[1] == 2, "busy fraction of server 2"),
    },
)
