"""M/G/1/K: One server, any service time, room for K."""

from symq import MG1K

model = MG1K()
