"""M/D/1: One server, constant service time."""

from symq import MG1, Distribution
from symq.symbols import mu

model = MG1(service=Distribution.constant(1 / mu))
