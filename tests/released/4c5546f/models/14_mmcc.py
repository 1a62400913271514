"""M/M/c/c, erlang-b: Several servers, no waiting room (Erlang B)."""

from symq import BirthDeath
from symq.symbols import c, lam, mu, n

model = BirthDeath(birth=lam, death=n * mu, capacity=c, servers=c)
