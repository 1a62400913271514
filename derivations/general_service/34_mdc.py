"""M/D/c: Several servers, constant service time."""

from symq import MDc

model = MDc()
