"""M/M/inf: A server for everyone."""

from sympy import oo

from symq import BirthDeath
from symq.symbols import lam, mu, n

model = BirthDeath(birth=lam, death=n * mu, servers=oo)
