"""M/M/c/N/N: Several servers, a finite population."""

from sympy import Min

from symq import BirthDeath
from symq.symbols import N, c, lam, mu, n

model = BirthDeath(birth=(N - n) * lam, death=Min(n, c) * mu, capacity=N, servers=c, assume=[c <= N])
