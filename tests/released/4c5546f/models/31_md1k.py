"""M/D/1/K: One server, constant service time, room for K."""

from symq import Distribution
from symq.derive.service import FiniteMG1
from symq.symbols import mu

model = FiniteMG1(service=Distribution.constant(1 / mu))
