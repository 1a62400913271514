"""M/G/inf: A server for everyone, any service time."""

from sympy import oo

from symq import SymmetricQueue

model = SymmetricQueue(discipline="own server", servers=oo)
