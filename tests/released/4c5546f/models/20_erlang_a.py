"""M/M/c+M, erlang-a: Several servers, and customers who give up (Erlang A)."""

from sympy import Max, Min

from symq import BirthDeath
from symq.symbols import c, lam, mu, n, theta

model = BirthDeath(birth=lam, death=Min(n, c) * mu + Max(n - c, 0) * theta, servers=c, abandonment=theta)
