"""M/M/1+balking, balking: One server, and an arrival who finds n joins with probability 1/(n + 1)."""

from symq import BirthDeath
from symq.symbols import lam, mu, n

model = BirthDeath(birth=lam / (n + 1), death=mu)
