"""M/M/1/N/N: One server, a finite population."""

from symq import BirthDeath
from symq.symbols import N, lam, mu, n

model = BirthDeath(birth=(N - n) * lam, death=mu, capacity=N)
