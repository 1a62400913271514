"""M/G/1/K: One server, any service time, room for K."""

from symq.derive.service import FiniteMG1

model = FiniteMG1()
