"""M/M/1/K: One server, room for K."""

from symq import BirthDeath
from symq.symbols import K, lam, mu

model = BirthDeath(birth=lam, death=mu, capacity=K)
