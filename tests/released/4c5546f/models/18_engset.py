"""M/M/c/c/N, engset: Several servers, no waiting room, a finite population (Engset)."""

from symq import BirthDeath
from symq.symbols import N, c, lam, mu, n

model = BirthDeath(birth=(N - n) * lam, death=n * mu, capacity=c, servers=c, assume=[c <= N])
