"""M/G/c/c: Several servers, any service time, no waiting room."""

from symq import SymmetricQueue
from symq.symbols import c

model = SymmetricQueue(discipline="own server", servers=c)
