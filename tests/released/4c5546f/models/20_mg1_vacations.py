"""M/G/1+vacations, M/G/1+vacation: One server that takes vacations while the system is empty."""

from symq.derive.service import Vacations

model = Vacations()
