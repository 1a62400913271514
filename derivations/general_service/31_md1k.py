"""M/D/1/K: One server, constant service time, room for K."""

from symq import MG1K, Distribution
from symq.symbols import mu

model = MG1K(service=Distribution.constant(1 / mu))
