"""M/M/c+separate: A queue for each of c exponential servers, beside one shared queue."""

from symq import BirthDeath, SeparateQueues
from symq.symbols import lam, mu

model = SeparateQueues(BirthDeath(birth=lam, death=mu), exponential=True)
