"""M/E_k/1: One server, service in k exponential stages."""

from symq import MG1, Distribution
from symq.symbols import k, mu

model = MG1(service=Distribution.erlang(k, mean=1 / mu))
