"""M/M/1: One server, unlimited room."""

from symq import BirthDeath
from symq.symbols import lam, mu

model = BirthDeath(birth=lam, death=mu)
