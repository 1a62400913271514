"""M/M/c, erlang-c: Several servers, unlimited room (Erlang C)."""

from sympy import Min

from symq import BirthDeath
from symq.symbols import c, lam, mu, n

model = BirthDeath(birth=lam, death=Min(n, c) * mu, servers=c)
