"""M/M/c/K/N: Several servers, room for K, a finite population."""

from sympy import Min

from symq import BirthDeath
from symq.symbols import K, N, c, lam, mu, n

model = BirthDeath(birth=(N - n) * lam, death=Min(n, c) * mu, capacity=K, servers=c, assume=[c <= K, K <= N])
