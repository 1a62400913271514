"""M/M/c/K: Several servers, room for K."""

from sympy import Min

from symq import BirthDeath
from symq.symbols import K, c, lam, mu, n

model = BirthDeath(birth=lam, death=Min(n, c) * mu, capacity=K, servers=c, assume=[c <= K])
