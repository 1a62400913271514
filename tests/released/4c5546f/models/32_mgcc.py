"""M/G/c/c: Several servers, any service time, no waiting room."""

from symq.derive.service import Symmetric
from symq.symbols import c

model = Symmetric(discipline="own server", servers=c)
