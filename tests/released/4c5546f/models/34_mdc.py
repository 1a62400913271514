"""M/D/c: Several servers, constant service time."""

from symq.derive.service import ConstantService

model = ConstantService()
