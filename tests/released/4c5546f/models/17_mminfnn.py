"""M/M/inf/N/N: A server for everyone, a finite population."""

from sympy import oo

from symq import BirthDeath
from symq.symbols import N, lam, mu, n

model = BirthDeath(birth=(N - n) * lam, death=n * mu, capacity=N, servers=oo)
