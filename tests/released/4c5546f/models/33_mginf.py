"""M/G/inf: A server for everyone, any service time."""

from sympy import oo

from symq.derive.service import Symmetric

model = Symmetric(discipline="own server", servers=oo)
